import json
import shlex

import jsonschema
import pytest

from precast_workers import read
from precast_workers.files.export.examples import EXAMPLES, write_example
from tests.support import precast


def test_examples_are_listed():
    listing = precast("example").stdout
    assert all(name in listing for name in EXAMPLES)
    assert "did you mean 'template'" in precast("example", "templat", status=2).stderr


@pytest.mark.parametrize(
    "name", [name for name in EXAMPLES if not EXAMPLES[name].command.startswith("casts")]
)
def test_examples_read_without_a_notice(tmp_path, name):
    notices = []
    instance = read(write_example(name, tmp_path)[0], notify=notices.append)
    assert notices == []
    assert ("inferred" in EXAMPLES[name].about) == instance.name.startswith("wall-panels")


@pytest.mark.parametrize(("name", "components"), [("template", 8), ("rush", 10)])
def test_the_suggested_command_works(tmp_path, name, components):
    suggestion = precast("example", name, "my files", cwd=tmp_path).stderr.partition("Try: precast ")[2]
    result = json.loads(
        precast(*shlex.split(suggestion), "--algorithm", "neh", "--json", cwd=tmp_path).stdout
    )
    assert len(result["front"][0]["sequences"]["main"]) == components


def test_a_changed_example_is_kept(tmp_path):
    assert write_example("template", tmp_path) == write_example("template", tmp_path)
    (tmp_path / "paper-rush.csv").write_text("mine")
    assert "paper-rush.csv: differs" in precast("example", "rush", tmp_path, status=2).stderr
    assert (tmp_path / "paper-rush.csv").read_text() == "mine"
    assert not (tmp_path / "paper.json").exists()


def test_check_says_how_a_file_was_read(tmp_path):
    (tmp_path / "plant.toml").write_text("start = 2027-03-01T08:00:00\nstages = [{name = 'saw'}]")
    (tmp_path / "a.csv").write_text("March\nID;Saw;Due;Notes\n[red]\x1b[2J;1,5;03/04/2027;x\n", "utf-16")
    command = "check", "a.csv", "--plant", "plant.toml"
    assert "--date-order dmy" in precast(*command, cwd=tmp_path, status=2).stderr

    done = precast(*command, "--date-order", "dmy", cwd=tmp_path)
    assert "utf-16, semicolon-separated, header in row 2, decimal comma, dates as dmy" in done.stdout
    assert r"[red]\x1b[2J: hours 1.5, due hour 800 (Sat 2027-04-03 16:00)" in done.stdout
    assert "unused column 'Notes'" in done.stderr

    data = json.loads(precast(*command, "--date-order", "mdy", "--json", cwd=tmp_path).stdout)
    assert data["read"]["columns"][1] == {"column": "B", "heading": "Saw", "read_as": "saw"}
    assert data["instance"]["components"][0]["due"] == 80
    assert any("Notes" in notice for notice in data["notices"])


def test_the_schema_describes_instance_files(tmp_path):
    validator = jsonschema.Draft202012Validator(json.loads(precast("schema").stdout))
    data = json.loads(write_example("three-plants", tmp_path)[0].read_text())
    validator.validate(data)
    assert not validator.is_valid(data | {"plant": []})
    carousel = json.loads(write_example("carousel", tmp_path)[0].read_text())
    validator.validate(carousel)
    validator.validate(read(tmp_path / "carousel.json").to_data())
    for wrong in (
        {"pallets": 0},
        {"calendar": {"dates": {"Easter": []}}},
        {"outages": [{"stage": "casting", "from": "Monday", "to": 5}]},
        {"moulds_away": [{"mould": "wall", "count": 0, "until": 5}]},
        {"changeover": {"casting": {"grey": 1}}},
    ):
        assert not validator.is_valid(carousel | {"plants": [wrong]})


def test_a_wrong_plant_of_format_2_exits_with_status_2(tmp_path):
    (tmp_path / "plant.toml").write_text("[[plants]]\nstations.curing = 4")
    done = precast("solve", *write_example("paper", tmp_path), "--plant", tmp_path / "plant.toml", status=2)
    assert "stations, curing: 'curing' is the curing stage" in done.stderr

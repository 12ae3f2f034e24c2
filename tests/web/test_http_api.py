"""The HTTP API, as an order system uses it."""

import gzip
import hashlib
import json
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from jsonschema import Draft202012Validator

from precast_workers.cluster.client import RequestKey
from testbed.cases import ENDLESS, book, book_data, job_of, promise_of, what_if_of
from testbed.web import LOGIN, Flower
from tests.support import EXAMPLES, example_data, precast
from tests.test_docs import blocks

PAPER = {"instance": example_data("paper"), "search": {"evaluations": 20_000}}
RUSH = example_data("paper-rush")["components"]


@pytest.fixture(scope="module")
def flower(rig):
    rig.worker(slots=2)
    return Flower(rig, flower_basic_auth=LOGIN)


@pytest.fixture(scope="module")
def done(rig, flower):
    return rig.finished(queue(flower, PAPER)).job_id


def queue(flower, body, path="/jobs", **options):
    answer = flower.api(path, "POST", body, **options)
    assert answer.status == 201, answer.text
    assert answer.headers["Location"] == f"/api/precast/jobs/{answer.data['id']}"
    return answer.data["id"]


def printed(rig, *command):
    return json.loads(precast(*command, "--json", env=rig.environment()).stdout)


def test_a_job_has_the_command_lines_front_and_the_commands_print_what_it_gives(rig, flower):
    search = {"evaluations": 60_000, "seeds": 2}
    job = queue(flower, {"instance": example_data("carousel"), "search": search, "priority": 7})
    solved = precast("solve", EXAMPLES / "carousel.json", "--evaluations=60000", "--seeds=2", "--json").stdout
    rig.finished(job)
    assert flower.api(f"/jobs/{job}/result").data["front"] == json.loads(solved)["front"]
    status = flower.api(f"/jobs/{job}").data
    assert status["priority"] == 7
    for path, command in {
        "?state=done&limit=5": ("jobs", "--state=done", "--limit=5"),
        f"/{job}": ("status", job),
        f"/{job}/result?timetables=true": ("result", job, "--timetables"),
        f"/{status['batch_id']}": ("status", status["batch_id"]),
        f"/{status['batch_id']}/result": ("result", status["batch_id"]),
    }.items():
        assert flower.api(f"/jobs{path}").data == printed(rig, *command)


def test_a_replan_is_the_command_lines_and_links_to_its_job(rig, flower, done, tmp_path):
    progress = printed(rig, "progress", EXAMPLES / "paper.json", "--plan", done, "--pick=2", "--at=3")[:-1]
    files = {"add": RUSH, "update": [{"id": "1", "due": 40}], "progress": progress}
    for name, rows in files.items():
        (tmp_path / f"{name}.json").write_text(json.dumps(rows))
    flags = [f"--{name}={tmp_path / name}.json" for name in files]
    flags += ["--plan", done, "--pick=2", "--at=3", "--drop=3", "--max-moves=2", "--evaluations=20000"]
    expected = printed(rig, "reschedule", EXAMPLES / "paper.json", *flags)
    body = files | {"pick": 2, "at": 3, "drop": [3], "max_moves": 2, "search": PAPER["search"]}
    result = rig.finished(job := queue(flower, body, f"/jobs/{done}/reschedule")).to_data()
    assert (result["front"], result["rescheduling"]) == (expected["front"], expected["rescheduling"])
    assert [rig.client.status(own).previous for own in (job, expected["job_id"])] == [done, done]


def test_requests_with_one_key_make_one_job_even_at_once_and_through_two_flowers(rig, flower):
    other, line, before = Flower(rig, flower_basic_auth=LOGIN), Barrier(12), len(rig.client.jobs())

    def send(number):
        line.wait()
        return queue((flower, other)[number % 2], PAPER, key=f"order {number % 3}")

    with ThreadPoolExecutor(12) as pool:
        ids = list(pool.map(send, range(12)))
    assert ids == ids[:3] * 4
    assert len(rig.client.jobs()) == before + 3
    assert queue(flower, dict(reversed(PAPER.items())), key="order 0") == ids[0]
    reused = flower.api("/jobs", "POST", PAPER | {"priority": 1}, key="order 0")
    assert (reused.status, ids[0] in reused.data["problems"][0]) == (422, True)


def test_a_key_is_a_structured_string_or_bare_and_private_to_its_login(rig):
    flower = Flower(rig, flower_basic_auth="north:a,north:b,south:a")

    def job(key, login="north:a", data=PAPER):
        return flower.api("/jobs", "POST", data, key=key, login=login).data.get("id")

    assert job("k1") == job('"k1"') == job('"k1";try=2') == job("k1", "north:b") != job("k1", "south:a")
    assert job('a"b\\') == job(r'"a\"b\\"') != job('"a')
    assert job("k2") and job("k2", "south:a", PAPER | {"priority": 1})
    assert [bool(job(key)) for key in ('""', f'"{"k" * 255}"', f'"{"k" * 256}"')] == [False, True, False]

    digest = hashlib.sha256(json.dumps([None, PAPER], sort_keys=True).encode()).hexdigest()
    for stored, other in (("old 1", '"old 1"'), ('"old 2"', "old 2")):  # As earlier releases did.
        (earlier,) = rig.client.submit_once(lambda: [job_of(algorithm="neh")], RequestKey(stored, digest))
        assert job(stored) == job(other) == earlier


def test_a_compressed_body_is_refused_as_such(flower):
    body, coding = gzip.compress(json.dumps(PAPER).encode()), {"Content-Encoding": "gzip"}
    for answer in (flower.api("/jobs", "POST", body, **coding), flower.upload("/jobs/new", **coding)):
        assert (answer.status, answer.headers["Accept-Encoding"]) == (415, "identity")
        assert "Content-Encoding: 'gzip' is not taken" in answer.words
    assert flower.api("/jobs", "POST", PAPER, **{"Content-Encoding": "UTF-8"}).status == 201


def test_a_repeated_replan_gives_the_same_answer_when_its_job_is_gone(rig, flower):
    first = rig.finished(queue(flower, PAPER)).job_id
    request = f"/jobs/{first}/reschedule", "POST", {"at": 1, "search": PAPER["search"]}
    queued = flower.api(*request, key="tuesday").data
    assert "No plan was picked" in queued["notices"][0]
    assert flower.api(f"/jobs/{first}", "DELETE").data == {"id": first, "deleted": 1}
    assert flower.api(*request, key="tuesday").data == queued
    assert [flower.api(*request).status, flower.api(f"/jobs/{first}").status] == [404, 404]


def test_a_job_is_replanned_only_once_it_has_ended(rig, flower):
    job = queue(flower, {"instance": book_data(), "search": {"evaluations": ENDLESS}})
    rig.await_slices(job)
    replan = {"at": 1, "search": PAPER["search"]}
    assert flower.api(f"/jobs/{job}/reschedule", "POST", replan).status == 409
    assert flower.api(f"/jobs/{job}/cancel", "POST").data["state"] == "cancelled"
    queue(flower, replan, f"/jobs/{job}/reschedule")


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"{", "the body, line 1"),
        (b"\xff", "is not UTF-8"),
        (b"[" * 100_000, "the body"),
        ([], "must be a table of keys and values"),
        ({"instance": "/etc/hostname"}, "instance: must be a table"),
        (PAPER | {"serch": {}}, "did you mean 'search'"),
        (PAPER | {"search": {"seed": True}}, "search: seed: must be a number, not true"),
        (PAPER | {"search": {"evaluations": 1, "time_limit": 1}}, "only one of evaluations, generations and"),
        ({"instance": {"components": [{"id": "W1", "hours": [1, -1, 1, 1, 1, 1]}]}}, "'W1', hours (embedded"),
    ],
    ids=range(9),
)
def test_a_bad_job_gets_its_place_and_cause(flower, body, words):
    answer = flower.api("/jobs", "POST", body)
    assert answer.status == 400
    assert words in answer.data["problems"][0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"add": str(EXAMPLES / "paper-rush.csv")}, "add: "),
        ({"progress": str(EXAMPLES / "paper-rush.csv")}, "progress: "),
        ({"plant": str(EXAMPLES / "paper.json")}, "plant: unknown key"),
        ({"add": [{"id": "R"}]}, "add: component 'R'"),
        ({"book": []}, "book: components"),
        ({"pick": 9}, "pick 9"),
        ({"at": -1}, "at -1"),
    ],
)
def test_a_bad_replan_gets_its_place_and_cause(flower, done, change, words):
    answer = flower.api(f"/jobs/{done}/reschedule", "POST", {"at": 1} | change)
    assert answer.status == 400
    assert words in answer.data["problems"][0]


def test_every_refusal_is_json(flower, done):
    answers = [
        flower.api("/jobs?state=late"),
        flower.api("/jobs", login=None),
        flower.api("/jobs", Origin="http://other.example"),
        flower.api("/plans"),
        flower.api(f"/jobs/{done}", "PUT"),
        flower.api("/jobs", "POST", PAPER, **{"Content-Type": "text/plain"}),
    ]
    assert [(answer.status, list(answer.data)) for answer in answers] == [
        (status, ["problems"]) for status in (400, 401, 403, 404, 405, 415)
    ]
    assert answers[4].headers["Allow"] == "GET, HEAD, DELETE, OPTIONS"


def test_every_kind_of_result_is_as_described(rig, flower):
    search = {"evaluations": 20_000, "uncertainty": 10, "just_in_time": True}
    first = rig.finished(queue(flower, {"instance": example_data("carousel"), "search": search})).job_id
    replan = {"at": 30, "pick": "fastest", "station_down": ["casting=40"], "progress": [], "search": search}
    kinds = {
        queue(flower, replan, f"/jobs/{first}/reschedule"): "Result",
        queue(flower, PAPER | {"instance": example_data("three-plants")}): "Result",
        rig.client.submit(what_if_of(book(6), evaluations=5_000)): "WhatIf",
        rig.client.submit(promise_of(evaluations=5_000)): "Promise",
    }
    description = flower.api("/openapi.json").data
    for job, name in kinds.items():
        rig.finished(job)
        batch = rig.client.status(job).batch_id
        for path, schema in (
            (f"{job}/result", name),
            (job, "JobStatus"),
            (f"{batch}/result", "BatchResults"),
        ):
            validator = Draft202012Validator(description | {"$ref": f"#/components/schemas/{schema}"})
            validator.validate(flower.api(f"/jobs/{path}?timetables=true").data)


@pytest.mark.skipif(not all(map(shutil.which, ("curl", "jq"))), reason="needs curl and jq")
def test_the_pages_commands_run_as_they_are_printed(rig, flower, tmp_path):
    script = "\n".join(blocks("docs/http.md", "sh")).replace("http://127.0.0.1:5555", Flower(rig).url)
    precast("example", "rush", tmp_path)
    done = subprocess.run(["sh", "-ec", script], cwd=tmp_path, capture_output=True, text=True, timeout=180)
    assert done.returncode == 0, done.stderr
    assert json.loads((tmp_path / "replan.json").read_text())["rescheduling"]["added"] == ["9", "10"]

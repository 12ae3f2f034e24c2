"""Cast plans, studies and the running plan, as an order system uses them."""

import json
from datetime import date

import pytest
from jsonschema import Draft202012Validator

from precast_workers.model.taps import Tap
from precast_workers.web.http_api.examples import CASTS, LINE, example_bodies
from testbed.web import Flower
from tests.support import precast
from tests.web.test_http_api import queue

SEARCH = {"search": {"evaluations": 5_000}}
BODIES = {
    (name, kind): body | SEARCH if "search" in body else body
    for name, kinds in example_bodies().items()
    for kind, body in kinds.items()
}
ASKS = {"reschedule": "queueReplan", "promise": "queuePromise", "what-if": "queueWhatIf"}


@pytest.fixture(scope="module")
def flower(rig):
    rig.worker(slots=2)
    return Flower(rig)


@pytest.fixture(scope="module")
def ended(rig, flower):
    """Queues a job, and gives its id once it is done."""
    return lambda body, path="/jobs": rig.finished(queue(flower, body, path)).job_id


@pytest.fixture(scope="module")
def jobs(ended):
    """No test marks these."""
    return {kind: ended(BODIES["queueJob", kind]) for kind in (LINE, CASTS)}


def printed(folder, command, source, body):
    """What the command prints, with the body's keys as its flags."""
    (folder / "source.json").write_text(json.dumps(source))
    flags = []
    for key, given in ({key: body[key] for key in body.keys() - SEARCH.keys()} | body["search"]).items():
        values = given if isinstance(given, list) else [given]
        if isinstance(values[0], dict):
            (folder / f"{key}.json").write_text(json.dumps(values))
            values = [f"{key}.json"]
        flags += [f"--{key.replace('_', '-')}={value}" for value in values]
    return json.loads(precast(command, "source.json", *flags, "--json", cwd=folder).stdout)


def findings(answer):
    """Without what depends on where and when it was found."""
    return {key: answer[key] for key in answer.keys() - {"job_id", "seconds", "seeds", "convergence"}}


def as_described(flower, answer, schema):
    described = flower.api("/openapi.json").data | {"$ref": f"#/components/schemas/{schema}"}
    Draft202012Validator(described).validate(answer)
    return answer


def test_a_cast_plan_is_the_command_lines(flower, jobs, tmp_path):
    body = as_described(flower, BODIES["queueJob", CASTS], "NewJob")
    result = as_described(flower, flower.api(f"/jobs/{jobs[CASTS]}/result").data, "CastResult")
    assert findings(result) == findings(printed(tmp_path, "casts", body["instance"], SEARCH))


def test_carriers_make_a_cast_plan_as_format_3_does(flower):
    book = {key: own for key, own in BODIES["queueJob", CASTS]["instance"].items() if key != "format"}
    assert flower.api(f"/jobs/{queue(flower, {'instance': book} | SEARCH)}").data["casts"] is True


@pytest.mark.parametrize(
    ("kind", "route", "schemas"),
    [
        (LINE, "reschedule", ("Replan", "Result")),
        (LINE, "promise", ("Enquiry", "Promise")),
        (LINE, "what-if", ("Trials", "WhatIf")),
        (CASTS, "reschedule", ("Replan", "CastResult")),
        (CASTS, "promise", ("Enquiry", "CastPromise")),
        (CASTS, "what-if", ("Trials", "CastWhatIf")),
    ],
)
def test_each_example_gets_the_command_lines_answer(flower, ended, jobs, tmp_path, kind, route, schemas):
    body = as_described(flower, BODIES[ASKS[route], kind], schemas[0])
    job = ended(body, f"/jobs/{jobs[kind]}/{route}")
    answer = as_described(flower, flower.api(f"/jobs/{job}/result").data, schemas[1])
    source = flower.api(f"/jobs/{jobs[kind]}/result").data
    assert findings(answer) == findings(printed(tmp_path, route, source, body))
    assert flower.api(f"/jobs/{job}").data["previous"] == jobs[kind]


def test_a_cast_plans_orders_and_pins_change_as_on_the_command_line(flower, ended, jobs, tmp_path):
    pinned = ended(BODIES["queueReplan", CASTS], f"/jobs/{jobs[CASTS]}/reschedule")
    pieces, odd = BODIES["queueJob", CASTS]["instance"]["components"], '<b>Ü "1", a=b:c/#'
    body = SEARCH | {
        "at": "2027-03-03",
        "book": pieces[:-1],
        "add": [pieces[0] | {"id": odd, "load": "rush", "due": "2027-03-12"}],
        "update": [{"id": "W4", "priority": 3}],
        "recast": ["W1"],
        "unpin": ["W5"],
        "pin": [f"{odd}=2027-03-09"],
    }
    answer = flower.api(f"/jobs/{ended(body, f'/jobs/{pinned}/reschedule')}/result").data
    changes = answer["rescheduling"]
    assert [changes[key] for key in ("added", "pinned", "dropped", "recast")] == [
        [odd],
        [odd],
        ["W6"],
        ["W1"],
    ]
    source = flower.api(f"/jobs/{pinned}/result").data
    assert findings(answer) == findings(printed(tmp_path, "reschedule", source, body))


@pytest.mark.parametrize(
    ("kind", "route", "change", "words"),
    [
        (LINE, "reschedule", {"pin": ["1=2027-03-04"]}, "pin: is for cast plans"),
        (LINE, "promise", {"limit": ["labour=1@2027-03-04"]}, "limit: is for cast plans"),
        (
            LINE,
            "reschedule",
            {"progress": [{"id": "1", "cast_on": None}]},
            "progress: 'cast_on': unknown key",
        ),
        (LINE, "what-if", {"try": [__file__]}, "is neither a plant file nor KEY=VALUE"),
        (LINE, "what-if", {"changes": []}, "changes: unknown key"),
        (CASTS, "reschedule", {"station_down": ["casting=4"]}, "station_down: is for line plans"),
        (CASTS, "reschedule", {"progress": [{"id": "W1", "stage": "a"}]}, "progress: 'stage': unknown key"),
        (CASTS, "reschedule", {"pin": ["W9=2027-03-04"]}, "pin W9=2027-03-04: "),
        (CASTS, "reschedule", {"pin": "W5=2027-03-04"}, "pin: must be a list"),
        (CASTS, "promise", {"search": {"uncertainty": 10}}, "uncertainty: is for line plans"),
        (CASTS, "promise", {"take": "safe"}, "POST its route /take"),
        (CASTS, "promise", {"add": []}, "add: the enquiry has no components"),
        (CASTS, "what-if", {"try": ["carriers.tabel.count=3"]}, "try carriers.tabel.count=3: "),
    ],
)
def test_a_wrong_key_gets_its_place_and_cause(flower, jobs, kind, route, change, words):
    answer = flower.api(f"/jobs/{jobs[kind]}/{route}", "POST", BODIES[ASKS[route], kind] | change)
    assert answer.status == 400
    assert words in answer.data["problems"][0]


def test_the_floors_taps_are_the_progress_unless_the_body_has_one(rig, flower, ended):
    def cast_days(**keys):
        job = ended({"at": "2027-03-02"} | SEARCH | keys, f"/jobs/{first}/reschedule")
        past = rig.client.result(job).instance.past_casts
        return {piece.id: cast.date for cast in past for piece in cast.pieces}

    first, monday = ended(BODIES["queueJob", CASTS]), date(2027, 3, 1)
    tap = Tap(0, 0, "begun", monday.toordinal(), rig.client.result(first).instance.plants[0].name, "table", 2)
    rig.client.book(first, "W6", tap.step, tap.value)
    assert cast_days()["W6"] == monday
    assert cast_days(progress=[{"id": "W1", "cast_on": "2027-03-01"}]) == {"W1": monday}


def test_a_key_belongs_to_its_route(flower, jobs):
    body, path = BODIES["queuePromise", LINE], f"/jobs/{jobs[LINE]}"
    assert len({queue(flower, body, f"{path}/promise", key="enquiry") for _ in range(2)}) == 1
    assert flower.api(f"{path}/reschedule", "POST", body, key="enquiry").status == 422


@pytest.mark.parametrize("kind", [LINE, CASTS])
def test_a_chain_has_one_running_plan_and_an_outdated_job_says_so(flower, ended, kind):
    def mark(job, **keys):
        return flower.api(f"/jobs/{job}/running", "POST", BODIES["markRunning", kind] | keys)

    def running():
        return [own for own in flower.api("/running").data if own["chain"] == first]

    first, guarded = ended(BODIES["queueJob", kind]), {"only_if_running": True}
    second = ended(BODIES["queueReplan", kind] | guarded, f"/jobs/{first}/reschedule")
    assert (running(), mark(first, replaces="").status) == ([], 200)
    plan = as_described(flower, mark(second, name="Süd <b>", replaces=first).data, "RunningPlan")
    at = BODIES["queueReplan", kind]["at"]
    assert [plan[key] for key in ("id", "name", "pick", "at")] == [second, "Süd <b>", 1, at]
    assert (mark(first, replaces=first).status, running()) == (409, [plan])
    for route, name in ASKS.items():
        refused = flower.api(f"/jobs/{first}/{route}", "POST", BODIES[name, kind] | guarded)
        assert (refused.status, second in refused.data["problems"][0]) == (409, True)
        notices = flower.api(f"/jobs/{first}/{route}", "POST", BODIES[name, kind]).data["notices"]
        assert any(own.startswith("Warning: ") and second in own for own in notices)
    queue(flower, {"at": at} | SEARCH | guarded, f"/jobs/{second}/reschedule")
    assert flower.api(f"/jobs/{first}/running", "DELETE").data == {"id": first, "ended": False}
    assert running() == [plan]
    assert flower.api(f"/jobs/{second}/running", "DELETE").data == {"id": second, "ended": True}
    assert running() == []


@pytest.mark.parametrize("kind", [LINE, CASTS])
def test_an_offer_is_taken_as_on_the_command_line(rig, flower, ended, tmp_path, kind):
    def take(job, **keys):
        return flower.api(f"/jobs/{job}/take", "POST", taking | keys)

    first, asked, taking = (
        ended(BODIES["queueJob", kind]),
        *(BODIES[own, kind] for own in ("queuePromise", "takeOffer")),
    )
    rig.client.lay_out(first, 1)
    promise = ended(asked, f"/jobs/{first}/promise")
    taken = ended(as_described(flower, taking, "Taking") | {"only_if_running": True}, f"/jobs/{promise}/take")
    source, result = (flower.api(f"/jobs/{own}/result").data for own in (first, taken))
    expected = printed(tmp_path, "promise", source, asked | {"take": taking["delivery"]})
    assert findings(result) == findings(expected)
    assert rig.client.running_in(first).id == first
    assert "is no promise" in take(first).data["problems"][0]
    assert (
        "no offer delivers by"
        in take(promise, delivery=1 if kind == LINE else "2027-03-01").data["problems"][0]
    )
    rig.client.lay_out(taken, 1)
    assert take(promise, only_if_running=True).status == 409
    assert take(promise).data["notices"][0].startswith("Warning: The running plan")


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({}, "pick: is missing"),
        ({"pick": True}, "pick: must be a number"),
        ({"pick": 99}, "pick 99"),
        ({"pick": 1, "name": "a\nb"}, "name: must be one line"),
    ],
)
def test_a_bad_mark_changes_nothing(rig, flower, jobs, body, words):
    answer = flower.api(f"/jobs/{jobs[CASTS]}/running", "POST", body)
    assert (answer.status, rig.client.running_in(jobs[CASTS])) == (400, None)
    assert words in answer.data["problems"][0]

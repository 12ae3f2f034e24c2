"""Cast plans as commands and as jobs, in process and on a cluster."""

import json
import signal
from datetime import date
from functools import partial
from threading import Event

import pytest

import precast_workers as api
from testbed.cast_books import storey, works
from testbed.rig import signal_tree
from tests.casts.test_rules import REFUSED
from tests.support import precast

BUDGET = {"evaluations": 3_000_000, "islands": 4}


@pytest.fixture(scope="module")
def book():
    return api.read(works(800, 1, pressure=0.9, plants=2), notify=lambda _: None)


@pytest.fixture(scope="module")
def expected(book):
    return answer(api.casts(book, **BUDGET))


def answer(result):
    return result.state, result.evaluations, result.front, result.baseline


def test_the_command_prints_a_result_that_opens_again(tmp_path):
    (tmp_path / "book.json").write_text(json.dumps(works(40, 1)))
    printed = precast(
        "casts", "book.json", "--evaluations", 5_000, "--json", "--out", "plan", cwd=tmp_path
    ).stdout
    data, stored = json.loads(printed), api.read_result(tmp_path / "plan" / "result.json")
    assert stored.to_data() == data
    assert (data["format"], data["laid_out"], data["evaluations"]) == (3, 1, 5_000)
    own_mould = next(cast for cast in data["front"][0]["casts"] if cast["carrier"] is None)
    assert own_mould.keys() == {"plant", "date", "carrier", "number", "pieces"}
    assert own_mould["pieces"][0].keys() == {"id", "x", "y", "turned"}


def test_each_command_says_which_is_meant(tmp_path):
    (tmp_path / "book.json").write_text(json.dumps(works(10, 1)))
    precast("example", "paper", tmp_path)
    assert "`precast casts`" in precast("solve", "book.json", cwd=tmp_path, status=2).stderr
    assert "`precast solve`" in precast("casts", "paper.json", cwd=tmp_path, status=2).stderr
    for function, file in ((api.solve, "book.json"), (api.casts, "paper.json")):
        with pytest.raises(api.InputError, match=r"(use|run) `precast"):
            function(api.read(tmp_path / file))


def test_clashing_pins_and_line_settings_are_refused_before_anything_is_queued(tmp_path):
    (tmp_path / "pins.json").write_text(json.dumps(REFUSED["pins on one carrier"][0]))
    (tmp_path / "book.json").write_text(json.dumps(works(10, 1)))
    assert "pins.json: pins clash" in precast("submit", "pins.json", cwd=tmp_path, status=2).stderr
    for flags in (["--algorithm", "mode"], ["--just-in-time"], ["--islands", "65"]):
        assert flags[0] in precast("submit", "book.json", *flags, cwd=tmp_path, status=2).stderr


def test_a_search_that_is_stopped_gives_its_best_so_far(book):
    stop, seen = Event(), []

    def watch(progress):
        seen.append(progress)
        if progress.fraction > 0.3:
            stop.set()

    result = api.casts(book, evaluations=1_000_000, stop=stop, on_progress=watch)
    assert result.state == "cancelled"
    assert result.evaluations < 500_000
    assert result.front[0].cost < result.baseline.cost
    assert seen[-1].best_late_days == result.front[0].late_days


@pytest.mark.slow
def test_the_answer_is_the_same_on_a_cluster_and_after_a_worker_is_killed(rig, book, expected):
    worker = rig.worker(slots=2)
    assert answer(api.casts(book, client=rig.client, **BUDGET)) == expected
    job_id = rig.client.submit(book, **BUDGET)
    rig.await_slices(job_id, 30)
    rig.freeze_in_mid_slice(worker, job_id)
    signal_tree(worker, signal.SIGKILL)
    rig.worker(slots=2)
    assert answer(rig.finished(job_id)) == expected
    assert rig.client.status(job_id).retries


@pytest.mark.slow
def test_a_cancelled_job_resumes_to_the_same_answer_and_goes_on_with_more(rig, book, expected):
    rig.worker(slots=2)
    job_id = rig.client.submit(book, **BUDGET)
    rig.await_slices(job_id, 30)
    rig.client.cancel(job_id)
    assert rig.client.result(job_id).state == "cancelled"
    rig.client.resume(job_id)
    assert answer(done := rig.finished(job_id)) == expected

    rig.client.resume(job_id, evaluations=3_000_000)
    longer = rig.finished(job_id)
    assert longer.evaluations == 6_000_000
    assert (longer.front[0].late_days, longer.front[0].cost) < (done.front[0].late_days, done.front[0].cost)
    rig.client.resume(job_id, time_limit=1)
    assert rig.finished(job_id).evaluations > longer.evaluations


@pytest.mark.slow
def test_replans_and_studies_are_the_same_on_a_cluster_and_after_a_cancel(rig, book):
    rig.worker(slots=2)
    running, at = api.casts(book, evaluations=300_000), date(2027, 3, 10)
    rush = {"at": at, "add": storey("rush", date(2027, 3, 19))}
    pin = f"{running.front[0].casts[-1].pieces[0].id}=2027-04-28"
    for ask, fields in (
        (partial(api.reschedule, pin=pin, **rush), {"front", "calmer_plans", "baseline", "rescheduling"}),
        (partial(api.reschedule, max_moves=7, **rush), {"front", "rescheduling"}),
        (partial(api.promise, **rush), {"offers", "safe"}),
        (partial(api.what_if, changes=["works 1.calendar.weekdays.sat=07:00-12:00"]), {"base", "trials"}),
    ):
        here, cancelled = ask(running, evaluations=200_000), []

        def cancel(status, cancelled=cancelled):
            if not cancelled:
                cancelled.append(status.job_id)
                rig.client.cancel(status.job_id)
                rig.client.resume(status.job_id)

        there = ask(running, evaluations=200_000, client=rig.client, on_progress=cancel)
        assert there.job_id in cancelled
        assert there.model_dump(include=fields) == here.model_dump(include=fields)
        assert not ask(running, time_limit=0.3, client=rig.client).is_empty

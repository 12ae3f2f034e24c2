"""A chain's one running plan, and its floor's taps."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

import precast_workers as precast
from precast_workers.api.from_job import mark_start, starting_from
from precast_workers.cluster.ids import Superseded, UnknownJob
from precast_workers.cluster.store.connection import Store
from testbed.rig import Rig
from tests.cluster.hand import Hand
from tests.support import example, example_data, precast as command

pytestmark = pytest.mark.slow

RUSH = example_data("paper-rush")["components"]
HOUR = 3_600_000


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with Rig(tmp_path_factory.mktemp("running")) as rig:
        rig.worker()
        yield rig


@pytest.fixture
def client(rig):
    for job in rig.client.jobs():
        rig.client.delete(job.job_id)
    return rig.client


def replanned(client, job_id, at, **changes):
    given = {"pick": 1, "client": client, "evaluations": 500, "islands": 1} | changes
    return precast.reschedule(client.result(job_id), at=at, **given).job_id


@pytest.fixture
def days(client):
    """Three mornings' jobs. The second has rush orders."""
    first = precast.solve(example("paper"), client=client, algorithm="exact").job_id
    second = replanned(client, first, 2.5, add=RUSH)
    return first, second, replanned(client, second, 4, drop=["9"])


def told(client, job_id):
    starting_from(client, job_id, {}, (notices := []).append)
    return notices


def test_a_mark_ends_the_others_of_its_chain_and_an_earlier_plan_can_run_again(rig, client, days):
    other = precast.solve(example("paper"), client=client, algorithm="neh").job_id
    client.lay_out(other, 1, name="<b> Süd")
    for job_id, pick, at in ((days[0], 2, 0), (days[2], 1, 4), (days[1], 1, 2.5), (days[0], 3, 0)):
        client.lay_out(job_id, pick)
        assert [client.result(own).laid_out for own in days] == [
            pick if own == job_id else None for own in days
        ]
        assert [(own.id, own.pick, own.at) for own in client.running()] == [(other, 1, 0), (job_id, pick, at)]
    listed = json.loads(command("running", "--json", env=rig.environment()).stdout)
    assert [(own["name"], own["chain"]) for own in listed] == [
        ("<b> Süd", other),
        (example("paper").name, days[0]),
    ]
    assert (client.end_running(days[1]), client.end_running(days[0])) == (False, True)
    assert (client.running_in(days[2]), client.result(days[0]).laid_out) == (None, None)


def test_of_two_planners_who_replace_one_plan_only_one_does(client, days):
    siblings = [days[1], *(replanned(client, days[0], 3) for _ in range(3))]
    client.lay_out(days[0], 1)

    def mark(job_id):
        try:
            return client.lay_out(job_id, 1, replaces=days[0]).id
        except Superseded:
            return None

    with ThreadPoolExecutor() as pool:
        (winner,) = filter(None, pool.map(mark, siblings))
    assert client.running_in(days[0]).id == mark(winner) == winner


def test_going_on_from_an_outdated_job_says_what_is_lost_and_leaves_the_mark(rig, client, days):
    client.lay_out(days[2], 1)
    (said,) = told(client, days[0])
    assert said.startswith("Warning:")
    assert (
        f"job {days[2]} is. Going on from this one would lose the order for 1 piece (10); the progress"
        in said
    )
    assert "the removal of 1 piece (9)" in told(client, days[1])[0]
    assert told(client, days[2]) == []
    replanned(client, days[0], 5, notify=(notices := []).append)
    (file := rig.folder / "result.json").write_text(client.result(days[0]).to_json())
    assert said in notices
    assert said in command("progress", file, "--at=5", "--json", env=rig.environment()).stderr
    mark_start(client, days[0], 1)
    assert client.running_in(days[0]).id == days[2]
    assert "loses the order for" in command("result", days[0], "--running=1", env=rig.environment()).stderr


def test_a_replan_that_was_never_marked_is_told_of_until_its_changes_are_given_again(client, days):
    client.lay_out(days[0], 1)
    (said,) = told(client, days[0])
    assert said.startswith(f"Warning: The replan in job {days[1]} was never") and "2 added (9, 10)" in said
    client.lay_out(other := replanned(client, days[0], 2), 1)
    assert told(client, other) == [said]
    client.lay_out(again := replanned(client, other, 2.5, add=RUSH), 1)
    assert told(client, again) == []

    client.lay_out(days[0], 1)
    assert (client.discard(other), client.discard(days[1])) == (False, True)
    (said,) = told(client, days[0])
    assert said.startswith(f"Warning: The floor followed job {other} before this plan ran again")


def test_a_replan_of_a_job_that_comes_from_the_running_one_marks_that_job(client, days):
    client.lay_out(days[0], 1)
    mark_start(client, days[2], 1)
    assert client.running_in(days[0]).id == days[2]


def test_retention_spares_the_running_plan_and_dates_the_others(rig, client, days):
    def age_all_and_sweep():
        rig.redis.zadd("precast:ended", dict.fromkeys(rig.redis.zrange("precast:ended", 0, -1), 0))
        hand.beat(retention=HOUR)
        return [job.job_id for job in client.jobs()]

    client.lay_out(days[1], 1, name="north")
    client.book(days[0], "1", "cast", "today")
    with closing(Store(client._store.broker, 5)) as store:
        (hand := Hand(rig, store)).beat(retention=HOUR)
        assert client.status(days[0]).expires == client.status(days[0]).ended + timedelta(hours=1)
        assert client.status(days[1]).expires is None
        client.resume(days[1], evaluations=1)
        rig.finished(days[1])
        assert age_all_and_sweep() == [days[1]]
        assert (client.running_in(days[0]).name, list(client.bookings(days[0], ["1"]))) == ("north", ["1"])

        client.lay_out(later := replanned(client, days[1], 5), 1)
        assert client.status(days[1]).expires > datetime.now(UTC) + timedelta(minutes=50)
        assert age_all_and_sweep() == [later]
    client.delete(later)
    assert [key for key in rig.redis.scan_iter() if b"chain:" in key or b"bookings" in key] == []
    assert not rig.redis.exists("precast:running", "precast:chain_names", "precast:last_taps")


def test_taps_at_once_are_all_kept_and_belong_to_the_chain(client, days):
    taps = [(piece, step) for piece in ("1", 'a:"b" ü', "") for step in ("cast", "done", "7")]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda tap: client.book(days[0], *tap, "first"), taps))
    client.book(days[1], "1", "cast", "again")
    client.book(days[2], "1", "done", None)
    found = client.bookings(days[2], [*map(str, range(2, 9_000)), *dict(taps)])
    assert {(piece, step) for piece, steps in found.items() for step in steps} == set(taps) - {("1", "done")}
    assert len({own.stamp for steps in found.values() for own in steps.values()}) == len(taps) - 1
    assert found["1"]["cast"].value == "first"
    assert found["1"]["cast"].stamp >= client.status(days[2]).submitted
    with pytest.raises(UnknownJob):
        client.book("0" * 12, "1", "cast", "today")

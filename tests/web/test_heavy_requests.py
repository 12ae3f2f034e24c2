"""Heavy requests hold up no small one, are bounded, and end with their reader."""

import select
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest
import yaml

from precast_workers.cluster.settings import Settings
from precast_workers.model.line.instance import parse_instance
from precast_workers.web.serving.ended_results import MOST_KEPT, MOST_KEPT_PIECES, Shelves
from precast_workers.web.serving.request_pool import MOST_DOWNLOADS, tiers
from precast_workers.web.serving.uploads import MOST_LARGE_UPLOADS, MOST_UPLOADS
from testbed.cases import book, book_data
from testbed.rig import processes, until
from testbed.web import Flower
from tests.support import ROOT

NEW_JOB = {"instance": book_data(2), "search": {"algorithm": "neh"}}
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux bounds the memory")


@pytest.fixture(scope="module")
def small(rig):
    rig.worker()
    return rig.finished(rig.client.submit(book(8), algorithm="neh")).job_id


@pytest.fixture(scope="module")
def heavy(rig, small):
    """Two pieces whose result takes a minute: 100 stations have a calendar of their own, for a century."""
    data = book_data(2) | {"format": 2}
    first, *_, last = (stage.name for stage in book(2).stages)
    outages = [{"stage": last, "station": n, "from": n, "to": n + 1} for n in range(1, 101)]
    outages.append({"stage": first, "from": 0, "to": 870_000})
    data["plants"][0] |= {"stations": {last: 100}, "outages": outages}
    job_id = rig.client.submit(parse_instance(data), algorithm="neh", seeds=1)
    until(lambda: rig.client.status(job_id).state == "done", "the job to end")
    return job_id


def ask(flower, path, head="", body=""):
    connection = socket.create_connection(("127.0.0.1", flower.port), timeout=60)
    head += f"Host: localhost\r\nContent-Length: {len(body)}\r\n"
    connection.sendall(f"{'POST' if body else 'GET'} {path} HTTP/1.1\r\n{head}\r\n{body}".encode())
    return connection


def answered(connections):
    return select.select(connections, [], [], 0)[0]


def test_small_requests_are_answered_beside_ten_heavy_ones(rig, small, heavy):
    flower = Flower(rig)
    with ExitStack() as stack:
        waiting = [stack.enter_context(ask(flower, f"/jobs/{heavy}/workbook?pick={n}")) for n in range(1, 11)]
        for route in ("result", "workbook", "report", "figures", "replan", "progress?at=1"):
            assert flower.request(f"/jobs/{small}/{route}").status == 200
        assert flower.api("/jobs", "POST", NEW_JOB).status == 201
        assert flower.post_form(f"/jobs/{small}/running", "pick=1").status == 303
        assert flower.request(f"/plans/{small}/floor").status == 200
        assert not answered(waiting)

        more = range(11, MOST_DOWNLOADS + 2)
        waiting += [stack.enter_context(ask(flower, f"/jobs/{heavy}/workbook?pick={n}")) for n in more]
        (refused,) = until(lambda: answered(waiting), "one download too many to be refused")
        assert b" 429 " in refused.recv(100)
    until(lambda: flower.request(f"/jobs/{small}/result").status == 200, "the places to be free")
    assert "Traceback" not in rig.log(flower.process)


def test_a_download_ends_when_its_last_reader_leaves(rig, heavy):
    flower = Flower(rig)
    with ask(flower, f"/jobs/{heavy}/report") as stays:
        with ask(flower, f"/jobs/{heavy}/report"):
            (process,) = until(flower.request_processes, "the download to begin")
            assert flower.request("/jobs").status == 200
        assert flower.request("/jobs").status == 200
        assert (flower.request_processes(), answered([stays])) == ([process], [])
    until(lambda: process not in processes(), "the download to end", seconds=5)


def test_a_download_that_was_begun_before_its_job_changed_is_not_shared(rig, heavy):
    flower = Flower(rig)
    with ask(flower, f"/jobs/{heavy}/result"):
        until(flower.request_processes, "the download to begin")
        rig.client.resume(heavy, evaluations=1)
        with ask(flower, f"/jobs/{heavy}/result"):
            until(lambda: len(flower.request_processes()) == 2, "a download of its own", seconds=20)


def test_marks_that_wait_for_a_large_result_hold_up_no_small_mark_or_page(rig, small, heavy):
    flower = Flower(rig)
    cookie = flower.request("/jobs").headers["Set-Cookie"].split(";")[0]
    head = f"Cookie: {cookie}\r\nContent-Type: application/x-www-form-urlencoded\r\n"
    with ExitStack() as stack:
        stack.callback(flower.process.kill)
        marks = (ask(flower, f"/jobs/{heavy}/running", head, f"{cookie}&pick={n}") for n in range(1, 11))
        waiting = list(map(stack.enter_context, marks))
        assert flower.post_form(f"/jobs/{small}/running", "pick=1").status == 303
        assert flower.request(f"/plans/{small}/floor").status == flower.request("/plans").status == 200
        assert not answered(waiting)


def test_a_download_has_a_time_limit(rig, heavy):
    flower = Flower(rig, flower_download_seconds=0.5)
    answer = flower.api(f"/jobs/{heavy}/result")
    assert (answer.status, "limit of 0.5 s (PRECAST_FLOWER_DOWNLOAD_SECONDS)" in answer.text) == (503, True)
    until(lambda: not flower.request_processes(), "its process to be ended", seconds=5)


@on_linux
def test_a_request_that_exhausts_its_memory_fails_alone(rig, small):
    flower = Flower(rig, flower_request_mib=160)
    answer = flower.api("/jobs", "POST", b"[" + b'"ab",' * 4_000_000 + b"0]")
    assert (answer.status, "limit of 160 MiB (PRECAST_FLOWER_REQUEST_MIB)" in answer.text) == (503, True)
    assert flower.request(f"/jobs/{small}/workbook").status == 200
    assert "Traceback" not in rig.log(flower.process)


_IN_THE_POOL = """
import asyncio, os, time
from precast_workers.cluster.settings import Settings
from precast_workers.web.serving import request_pool
from precast_workers.web.serving.refusals import Refusal
from testbed.cases import book

def queue(client, name, before, after):
    began = time.process_time()
    while time.process_time() < began + before:
        pass
    client.submit(book(2, name=name), algorithm="neh")
    while time.process_time() < began + before + after:
        pass
    return os._exit(1) if name == "dies" else None

async def main():
    await asyncio.gather(*(pool.read(queue, None, "slow", 0.2 * (n % 2), 0.2) for n in range(4)))
    try:
        await pool.read(queue, None, "dies", 0, 0)
    except Refusal as refusal:
        print(refusal)

short = [request_pool.Tier(1, request_pool.Allowance(seconds, 999)) for seconds in (0.05, 0.1, 0)]
request_pool.tiers = lambda _: short
pool = request_pool.RequestPool(Settings.load())
asyncio.run(main())
"""


def test_a_request_that_is_begun_again_queues_its_job_once(rig):
    run = subprocess.run(
        [sys.executable, "-c", _IN_THE_POOL], env=rig.environment(), cwd=ROOT, capture_output=True
    )
    assert b"may have been stored" in run.stdout, run.stderr
    names = [job.name for job in rig.client.jobs()]
    assert (names.count("slow"), names.count("dies")) == (4, 1)


def test_kept_results_are_bounded_by_number_and_by_pieces():
    for pieces, most in ((8, MOST_KEPT), (20_000, MOST_KEPT_PIECES // 20_000)):
        shelves = Shelves()
        first = [shelves.of(number, pieces) for number in range(most)]
        assert shelves.of(0, pieces) is first[0]
        shelves.of(most, pieces)
        assert (shelves.of(0, pieces) is first[0], shelves.of(1, pieces) is first[1]) == (True, False)


def test_the_container_fits_flower_and_all_of_its_processes():
    *_, deployment = yaml.safe_load_all((ROOT / "deploy/kubernetes/flower.yaml").read_text())
    (container,) = deployment["spec"]["template"]["spec"]["containers"]
    given = {own["name"].removeprefix("PRECAST_").lower(): own["value"] for own in container["env"]}
    settings = Settings(**given)
    # Flower with 10,000 tasks, and its fork server. Beside the kept results, two are being built.
    flower = 256 + (MOST_KEPT_PIECES + 2 * 20_000) * 7_000 / 2**20
    bodies = MOST_LARGE_UPLOADS * settings.flower_upload_mib + MOST_UPLOADS
    needed = flower + bodies + sum(tier.places * tier.allowance.mib for tier in tiers(settings))
    assert needed <= int(container["resources"]["limits"]["memory"].removesuffix("Gi")) * 1024 < needed + 1024

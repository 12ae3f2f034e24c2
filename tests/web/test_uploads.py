"""The limits on uploads, and what becomes of one that is slow, huge or fatal."""

import json
import os
import select
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

from precast_workers.web.serving.reader_pool import KEPT_SECONDS
from precast_workers.web.serving.uploads import MOST_LARGE_UPLOADS, MOST_UPLOADS, SMALL_BODY
from testbed.rig import descendants, processes, until
from testbed.web import Flower
from tests.support import example_data

JOB = {"instance": example_data("paper")}
MIB = 2**20


@pytest.fixture(scope="module")
def flower(rig):
    return Flower(rig, flower_upload_mib=3)


def begin(flower, size, path="/api/precast/jobs"):
    """Sends only the head of a request."""
    connection = socket.create_connection(("127.0.0.1", flower.port), timeout=60)
    head = (
        f"Host: localhost\r\nContent-Type: application/json\r\nContent-Length: {size}\r\nExpect: 100-continue"
    )
    connection.sendall(f"POST {path} HTTP/1.1\r\n{head}\r\n\r\n".encode())
    return connection


def first_status(connection):
    with connection.makefile("rb") as reply:
        return int(reply.readline().split()[1])


def padded(size):
    return json.dumps(JOB).encode().ljust(size)


def kept_reader(flower):
    def is_quick():
        """The reader of a slow request is ended, as a first one may be on a busy machine."""
        began = time.monotonic()
        assert flower.api("/jobs", "POST", JOB).status == 201
        return time.monotonic() - began < KEPT_SECONDS

    until(is_quick, "a quick request")
    (reader,) = until(lambda: len(own := descendants(flower.process.pid)) == 1 and own, "one reader")
    return reader


def frozen_reader(flower):
    os.kill(reader := kept_reader(flower), signal.SIGSTOP)
    # Until it gets a core, it would still take one request from its pipe.
    until(lambda: "T (stopped)" in Path(f"/proc/{reader}/status").read_text(), "the reader to stop")
    return reader


def waits_for_input(reader):
    """Whether a request lies in its pipe."""
    with Path(f"/proc/{reader}/fd/0").open("rb", 0) as pipe:
        return select.select([pipe], [], [], 0)[0]


def test_too_large_a_body_is_refused_before_it_is_sent(flower):
    with begin(flower, 10**12) as connection:
        assert first_status(connection) == 413


@pytest.mark.parametrize("chunked", [False, True])
def test_a_sender_that_does_not_wait_still_hears_why(flower, chunked):
    def send(size):
        body = iter([padded(size)]) if chunked else padded(size)
        return flower.request("/api/precast/jobs", "POST", body=body, **{"Content-Type": "application/json"})

    assert send(3 * MIB).status == 201
    for size in (3 * MIB + 1, 40 * MIB):
        answer = send(size)
        assert (answer.status, "limit of 3 MiB" in answer.data["problems"][0]) == (413, True)


def test_other_routes_hold_no_large_body(flower):
    with (
        begin(flower, SMALL_BODY + 1, "/jobs/000000000000/cancel") as connection,
        connection.makefile("rb") as reply,
    ):
        assert b" 400 " in reply.read()


@pytest.mark.parametrize(("size", "most"), [(2 * MIB, MOST_LARGE_UPLOADS), (2_000, MOST_UPLOADS)])
def test_only_so_many_are_under_way_and_flower_answers_meanwhile(flower, size, most):
    with ExitStack() as stack:
        assert [first_status(stack.enter_context(begin(flower, size))) for _ in range(most)] == [100] * most
        refused = flower.api("/jobs", "POST", padded(size))
        assert (refused.status, refused.headers["Retry-After"]) == (429, "5")
        assert flower.request("/jobs").status == flower.api("/jobs").status == 200
        assert flower.api("/jobs", "POST", JOB).status == (201 if size > SMALL_BODY else 429)
    until(lambda: flower.api("/jobs", "POST", padded(size)).status == 201, "the places to be free")


def test_an_upload_that_stalls_is_cut_off(rig):
    with begin(Flower(rig, flower_upload_seconds=0.5), 100) as connection, connection.makefile("rb") as reply:
        assert reply.read().count(b"HTTP/1.1") == 1


def test_a_reader_that_hangs_or_dies_takes_only_its_own_request(rig):
    flower = Flower(rig)
    reader = frozen_reader(flower)
    with ThreadPoolExecutor() as pool:
        stuck = pool.submit(flower.api, "/jobs", "POST", JOB)
        until(lambda: waits_for_input(reader), "the request to reach the reader")
        assert (flower.request("/jobs").status, flower.api("/jobs", "POST", JOB).status) == (200, 201)
        os.kill(reader, signal.SIGKILL)
        assert (stuck.result().status, "has died" in stuck.result().text) == (503, True)

    reader = frozen_reader(flower)
    with begin(flower, 2_000) as connection:
        assert first_status(connection) == 100
        connection.sendall(padded(2_000))
        until(lambda: waits_for_input(reader), "the request to reach the reader")
    until(lambda: reader not in processes(), "the reader of a sender who has left to be ended")

    reader = kept_reader(flower)
    flower.process.kill()
    until(lambda: reader not in processes(), "the reader to end with Flower")
    assert "Traceback" not in rig.log(flower.process)


def test_reading_has_a_time_limit(rig):
    flower = Flower(rig, flower_upload_seconds=0.5)
    rig.server.send_signal(signal.SIGSTOP)
    try:
        answer = flower.api("/jobs", "POST", JOB)
    finally:
        rig.server.send_signal(signal.SIGCONT)
    assert (answer.status, "longer than the limit of 0.5 s" in answer.text) == (413, True)
    until(lambda: not descendants(flower.process.pid), "the reader to be ended")

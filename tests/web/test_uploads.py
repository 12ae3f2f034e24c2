"""The limits on uploads, and what becomes of one that is slow, huge or fatal."""

import json
import os
import signal
import socket
from contextlib import ExitStack
from pathlib import Path

import pytest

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


def frozen_process(flower):
    """The one that the next request goes to."""
    assert flower.api("/jobs", "POST", JOB).status == 201
    (process,) = flower.request_processes()
    os.kill(process, signal.SIGSTOP)
    until(lambda: "T (stopped)" in Path(f"/proc/{process}/status").read_text(), "the process to stop")
    return process


def passed_on(flower):
    """Returns once Flower has passed the request on."""
    connection = begin(flower, 2_000)
    assert connection.recv(100).split()[1] == b"100"
    connection.sendall(padded(2_000))
    assert flower.request("/jobs").status == 200
    return connection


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


def test_a_process_that_hangs_or_dies_takes_no_other_request_and_none_outlives_flower(rig):
    flower = Flower(rig)
    process = frozen_process(flower)
    with passed_on(flower):
        assert process in processes()
    until(lambda: process not in processes(), "the process of a sender who has left to be ended")

    process, before = frozen_process(flower), len(rig.client.jobs())
    with passed_on(flower) as stuck:
        assert flower.api("/jobs", "POST", JOB).status == 201
        os.kill(process, signal.SIGKILL)
        assert (first_status(stuck), len(rig.client.jobs())) == (201, before + 2)

    children = descendants(flower.process.pid)
    os.kill(children[-1], signal.SIGSTOP)
    flower.process.kill()
    until(lambda: processes().keys().isdisjoint(children), "its processes to end with Flower")
    assert "Traceback" not in rig.log(flower.process)


def test_flower_does_not_go_on_without_its_fork_server(rig):
    flower = Flower(rig)
    os.kill(descendants(flower.process.pid)[0], signal.SIGKILL)
    assert (flower.process.wait(60), "has died" in rig.log(flower.process)) == (1, True)


def test_reading_has_a_time_limit(rig):
    flower = Flower(rig, flower_upload_seconds=0.5)
    rig.server.send_signal(signal.SIGSTOP)
    try:
        answer = flower.api("/jobs", "POST", JOB)
    finally:
        rig.server.send_signal(signal.SIGCONT)
    assert (answer.status, "longer than the limit of 0.5 s" in answer.text) == (413, True)
    until(lambda: not flower.request_processes(), "its process to be ended")

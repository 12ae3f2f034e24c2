"""Disks that are full, and folders that refuse."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress
from types import SimpleNamespace

import pytest
from redis.exceptions import ConnectionError

from precast_workers.cluster.client import Client
from precast_workers.cluster.launch import supervision
from precast_workers.cluster.store.broker import Broker
from precast_workers.engine.runtime.cache_folders import FOLDER_NAME, writable_folder
from precast_workers.jobs.kinds import warm_up
from testbed.cases import answer, job_of, undisturbed
from testbed.disks import can_mount, small_disk
from testbed.rig import free_port, until
from tests.cluster import commands
from tests.support import PRECAST

#: Runs the command as Python 3.11 does on Windows, where the folder of its first argument refuses new files.
ON_WINDOWS = """
import os, sys, tempfile, types

tempfile._os = types.SimpleNamespace(**vars(os) | {"name": "nt", "O_TEMPORARY": 0})
tempfile.TemporaryFile = tempfile.NamedTemporaryFile
folder, refusals = sys.argv.pop(1), iter(range(1_000))

def refuse(event, details):
    is_new = (event == "open" and details[2] & os.O_CREAT) or event == "os.mkdir"
    if is_new and str(details[0]).startswith(folder) and not os.path.exists(details[0]):
        if next(refusals, None) is None:
            os._exit(99)
        raise PermissionError(13, "Access is denied")

sys.addaudithook(refuse)
from precast_workers.cli.main import main
main()
"""


@pytest.fixture
def disk():
    if not can_mount():
        pytest.skip("needs Linux namespaces")
    with small_disk() as disk:
        yield disk


def start_up(rig, data, workers):
    flags = [
        f"--data={data}",
        f"--port={free_port()}",
        f"--flower-port={free_port()}",
        f"--workers={workers}",
    ]
    up = rig.start([*PRECAST, "up", *flags], broker_url=None)

    def says(words, times=1):
        until(lambda: rig.log(up).count(words) >= times or up.poll() is not None, repr(words), 60)
        assert up.poll() is None and "Traceback" not in rig.log(up), rig.log(up)

    return up, says


def test_up_waits_for_room_and_loses_nothing(disk, rig):
    job, data = job_of(algorithm="mode", islands=2, population=40, evaluations=300_000), disk.path / "data"
    disk.fill()
    up, says = start_up(rig, data, workers=1)
    says(f"The disk of {data} is full")
    disk.free()
    says("Ready")
    with Client((data / "broker-url").read_text()) as client:
        job_id = client.submit(job)
        done = until(lambda: client.status(job_id).slices_done)
        disk.fill()
        says(f"The disk of {data} is full", times=2)
        assert "starting it again" not in rig.log(up)
        disk.free()
        says("in order again")
        assert client.status(job_id).slices_done >= done
        assert answer(client.result(job_id, wait=True)) == undisturbed(job)
    assert rig.log(up).count("starting it again") == 1
    up.terminate()
    assert up.wait(60) == 0


def test_up_names_a_disk_that_is_too_full_for_one_write_and_stops_while_it_waits(disk, rig):
    up, says = start_up(rig, data := disk.path / "data", workers=0)
    says("Ready")
    with Broker.parse((data / "broker-url").read_text()).connect(10) as redis:

        def takes(key, size):
            with suppress(ConnectionError):
                return redis.set(key, bytes(size))

        assert takes("confirmed", 1) and not takes("larger than the disk", 20 * 2**20)
        says(f"The disk of {data} is nearly full")
        until(lambda: takes("small", 1))
        assert sorted(redis.keys("[cls]*")) == [b"confirmed", b"small"]
        disk.fill()
        assert not takes("a few pages", 20_000)
    says(f"The disk of {data} is full")
    up.terminate()
    assert up.wait(60) == 0


def test_a_process_that_keeps_dying_is_started_ever_more_rarely(monkeypatch):
    clock, starts = SimpleNamespace(now=0), []
    monkeypatch.setattr(supervision, "time", SimpleNamespace(monotonic=lambda: clock.now))

    def start():
        starts.append(clock.now)
        process = subprocess.Popen(["false"])
        process.wait()
        return process

    def wait(seconds):
        clock.now += seconds
        return clock.now > 100

    stop = SimpleNamespace(wait=wait, is_set=lambda: False)
    supervision.supervise([supervision.Service("worker", start)], stop, lambda _: None)
    assert starts == [0, 1, 3, 7, 15, 31, 61, 91]


def solve_on_windows(folder, *flags, **variables):
    command = [sys.executable, "-c", ON_WINDOWS, folder, "solve", commands.BOOK, "--algorithm=neh", *flags]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)


def test_an_out_that_refuses_on_windows_gives_the_usual_error(tmp_path):
    solve = solve_on_windows(tmp_path, "--out", tmp_path)
    assert solve.returncode == 2
    assert f"{tmp_path}: cannot write to this folder (Access is denied)" in solve.stderr


@pytest.mark.slow
def test_a_cache_that_refuses_on_windows_is_read(tmp_path):
    warm_up()
    shutil.copytree(writable_folder(), tmp_path / "cache" / FOLDER_NAME)
    solve = solve_on_windows(tmp_path / "cache", NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    assert (solve.returncode, solve.stderr) == (0, "")

import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

from precast_workers.cluster.worker.kernels import BackgroundCompiler, _marker
from precast_workers.engine.runtime.cache_folders import FOLDER_NAME, writable_folder
from precast_workers.jobs.job import COMPILING
from precast_workers.jobs.kinds import warm_up
from testbed.cases import book, job_of
from testbed.disks import can_mount, small_disk
from testbed.rig import until
from tests.cluster import commands
from tests.support import precast_process

HOLD_THE_TURN = """
import signal
from precast_workers.cluster.worker.kernels import _turn_to_compile
from precast_workers.engine.runtime.cache_folders import writable_folder

with _turn_to_compile(writable_folder(), {}):
    print("holding", flush=True)
    signal.pause()
"""
DAMAGE = {
    "empty": lambda data: b"",
    "halved": lambda data: data[: len(data) // 2],
    "overwritten": lambda data: data[: len(data) // 8] + bytes(64) + data[len(data) // 8 + 64 :],
}
COUNT_COMPILER_PASSES = """
from numba.core import event
from precast_workers.cluster.worker.kernels import require

with event.install_recorder("numba:run_pass") as recorder:
    require({"line": {"algorithm": "mode", "serial_kinds": [True], "annealing": False}})
print(sum(entry.is_start for _, entry in recorder.buffer))
"""


@pytest.fixture
def damage(tmp_path, monkeypatch):
    """Gives this test a copy of the cache. The kernel that it damages is the quickest to compile."""
    warm_up()
    shutil.copytree(writable_folder(), tmp_path / "cache" / FOLDER_NAME)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))

    def damage(kind):
        # There is one for each version of its source.
        for file in (tmp_path / "cache").rglob("mode._truncate-*"):
            file.write_bytes(DAMAGE[kind](file.read_bytes()))

    return damage


@pytest.mark.parametrize("kind", DAMAGE)
@pytest.mark.slow
def test_solve_compiles_a_damaged_kernel_again_and_once(damage, kind):
    damage(kind)
    first, second = (precast_process("solve", commands.BOOK, *commands.SEARCH, "--json") for _ in range(2))
    assert (first.stderr.strip(), second.stderr) == (COMPILING, "")
    assert json.loads(first.stdout)["front"] == commands.undisturbed_front()


@pytest.mark.slow
def test_a_worker_leaves_compiling_to_a_child(damage):
    damage("empty")
    command = [sys.executable, "-c", COUNT_COMPILER_PASSES]
    # At its first pass it sees that a kernel is missing.
    assert [int(subprocess.check_output(command)) for _ in range(2)] == [1, 0]


def test_a_worker_compiles_a_damaged_kernel_again(damage, rig, tmp_path):
    damage("halved")
    _marker(tmp_path / "cache" / FOLDER_NAME, {}).touch()
    assert COMPILING in rig.log(rig.worker(command=commands.WORKER))
    commands.require_a_job_to_finish(rig.environment())


def test_a_worker_takes_work_while_it_compiles_the_rest(damage, rig):
    """The holder keeps it from compiling in the background, until it falls silent as a dead machine does."""
    holder = rig.start([sys.executable, "-c", HOLD_THE_TURN])
    until(lambda: "holding" in rig.log(holder))
    damage("empty")
    worker = rig.worker()
    until(lambda: "Waiting for another process to compile" in rig.log(worker))
    assert rig.client.run(job_of(book(6), evaluations=1_000)).front

    job_id = rig.client.submit(job_of(book(6), algorithm="mode", time_limit=0.5))
    until(lambda: "is compiling the search" in (rig.client.status(job_id).stalled or ""))
    rig.finished(job_id)
    status = rig.client.status(job_id)
    # Compiling on its clock would have left it one slice.
    assert (status.state, status.stalled, status.slices_done > 1) == ("done", None, True)

    assert [own.compiling for own in rig.client.overview().workers] == [True]
    holder.send_signal(signal.SIGSTOP)
    until(lambda: [own.compiling for own in rig.client.overview().workers] == [False])


@pytest.mark.skipif(not can_mount(), reason="needs Linux namespaces")
def test_a_read_only_worker_compiles_only_what_its_cache_lacks_and_once(damage, rig, tmp_path, monkeypatch):
    """As in a container, only the temporary folder can be written."""
    damage("halved")
    with small_disk(megabytes=256) as disk, monkeypatch.context() as patch:
        shutil.copytree(tmp_path / "cache", disk.path / "cache")
        disk.make_read_only()
        (temporary := tmp_path / "tmp").mkdir()
        places = {"NUMBA_CACHE_DIR": disk.path / "cache", "XDG_CACHE_HOME": disk.path, "TMPDIR": temporary}
        for name, folder in places.items():
            patch.setenv(name, str(folder))
        first = rig.worker(2)
        assert rig.client.run(job_of(book(6), evaluations=1_000)).front
        until(lambda: not rig.client.overview().workers[0].compiling)
        assert [file.name.split("-")[0] for file in temporary.rglob("*.nbc")] == ["mode._truncate"]
        assert (COMPILING in rig.log(first), COMPILING in rig.log(rig.worker())) == (True, False)


@pytest.mark.slow
def test_a_running_worker_keeps_its_kernels_and_removes_an_earlier_releases(damage, tmp_path, monkeypatch):
    compiler, folder = BackgroundCompiler(), writable_folder()
    (earlier := folder / f"mode._truncate-{'0' * 32}.nbc").touch()
    for file in folder.iterdir():
        os.utime(file, (0, 0))
    with monkeypatch.context() as patch:
        tomorrow = time.time() + 86_401
        patch.setattr(time, "time", lambda: tomorrow)
        compiler.renew()
    until(lambda: not earlier.exists())
    assert int(subprocess.check_output([sys.executable, "-c", COUNT_COMPILER_PASSES])) == 0

import json
import os
import subprocess
import sys

from precast_workers.cluster.launch.processes import ONLY_KERNELS
from precast_workers.jobs.notices import COMPILING

COUNT_COMPILER_PASSES = """
from numba.core import event
from precast_workers.cluster.worker.kernels import load_kernels

with event.install_recorder("numba:run_pass") as recorder:
    load_kernels()
print(sum(entry.is_start for _, entry in recorder.buffer))
"""


def test_a_worker_with_an_empty_cache_leaves_compiling_to_a_child(tmp_path):
    needed = {"algorithm": "neh", "only_serial": True, "annealing": False}
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), ONLY_KERNELS: json.dumps(needed)}
    command = [sys.executable, "-c", COUNT_COMPILER_PASSES]
    first, second = (
        subprocess.run(command, env=environment, capture_output=True, text=True, check=True) for _ in range(2)
    )
    # The one pass is the first, at which the worker sees that it must compile.
    assert (int(first.stdout), first.stderr.strip()) == (1, COMPILING)
    assert (int(second.stdout), second.stderr) == (0, "")

"""How Flower answers while it reads a large upload."""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from statistics import median

from benchmarks import reading
from benchmarks.cluster.scaling import timed
from testbed.cases import book
from testbed.rig import Rig
from testbed.web import Flower

_PLANT = ("plant", ("plant.toml", b'start = "2027-03-01T08:00"'))
_SPARE_COLUMNS = 30


def peak_megabytes(pid):
    with suppress(OSError, TypeError):  # It has just ended.
        return int(re.search(r"VmHWM:(.*)kB", Path(f"/proc/{pid}/status").read_text())[1]) / 1024
    return 0


def run(folder, arguments):
    """The Jobs page while workbooks of 20,000 rows are being read. Needs Linux."""
    reading.save(reading.synthetic_rows(_SPARE_COLUMNS), path := folder / "book.xlsx")
    fields = ("books", (path.name, path.read_bytes())), _PLANT
    print(f"{reading.ROWS:,} rows, {10 + _SPARE_COLUMNS} columns, {path.stat().st_size / 2**20:.1f} MiB")
    with Rig(folder, binary=arguments.server) as rig, ThreadPoolExecutor() as pool:
        flower = Flower(rig)
        rig.client.submit_batch([book(6)] * 100)

        def page():
            assert flower.request("/jobs").status == 200

        idle = median(timed(page) for _ in range(20))
        print(f"/jobs with no upload: {idle:.3f} s")
        for count in (1, 4):
            began, waits, peak = time.perf_counter(), [], 0
            uploads = [
                pool.submit(flower.upload, "/jobs/new", *fields, ("start", "yes")) for _ in range(count)
            ]
            while not all(upload.done() for upload in uploads):
                waits.append(timed(page))
                peak = max([peak, *map(peak_megabytes, flower.request_processes())])
            assert {upload.result().status for upload in uploads} == {201}
            print(
                f"{count} at once, queued in {time.perf_counter() - began:.1f} s: /jobs takes "
                f"{median(waits):.3f} s ({median(waits) / idle:.1f} times idle), and {max(waits):.3f} "
                "s at worst "
                f"of {len(waits)}; a reader peaks at {peak:.0f} MB"
            )
        print(f"Flower peaks at {peak_megabytes(flower.process.pid):.0f} MB")
    return 0

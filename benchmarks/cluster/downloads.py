"""How soon a small job's result comes while large workbooks are built."""

import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from benchmarks.books import carousel
from benchmarks.cluster.scaling import timed
from benchmarks.cluster.uploads import peak_megabytes
from precast_workers.model.casts.instance import parse_cast_instance
from testbed.cast_books import works
from testbed.rig import Rig, until
from testbed.web import Flower

TARGET_SECONDS = 1
_BOOKS = {
    "line plan": lambda pieces: carousel(pieces, seed=1),
    "cast plan": lambda pieces: parse_cast_instance(works(pieces, 1)),
}


def _beside(flower, small, large):
    """The seconds of each request for the small result, until the workbooks come, and the peak memory."""

    def fetch(path):
        assert flower.request(path, timeout=3_600).status == 200

    with ThreadPoolExecutor(len(large)) as pool:
        workbooks, waits, peak = [pool.submit(fetch, f"/jobs/{id_}/workbook") for id_ in large], [], 0
        while not (waits and all(own.done() for own in workbooks)):
            time.sleep(0.2)
            waits.append(timed(lambda: fetch(f"/jobs/{small}/result")))
            peak = max([peak, *map(peak_megabytes, flower.request_processes())])
        for own in workbooks:
            own.result()
    return waits, peak


def run(folder, arguments):
    """A small job's result, beside large workbooks that a new Flower builds. Needs Linux."""
    worst = 0
    with Rig(folder, binary=arguments.server) as rig:
        for kind, book in _BOOKS.items():
            worker = rig.worker(slots=2)
            small = rig.client.submit(book(30), evaluations=10_000)
            large = rig.client.submit_batch([book(arguments.pieces)] * arguments.at_once, time_limit=2)
            until(lambda: not any(job.active for job in rig.client.jobs()), "the jobs to end", 3_600)
            worker.terminate()
            flower, began = Flower(rig), time.perf_counter()
            waits, peak = _beside(flower, small, large)
            print(
                f"{kind}: {len(large)} workbooks of {arguments.pieces:,} pieces in "
                f"{time.perf_counter() - began:.1f} s, and a process peaks at {peak:.0f} MB. A result of 30 "
                f"pieces takes {waits[0]:.2f} s at first, {median(waits):.2f} s in the median and "
                f"{max(waits):.2f} s at worst of {len(waits)}"
            )
            flower.process.terminate()
            worst = max(worst, *waits)
    print(f"the worst is {worst / TARGET_SECONDS:.2f} times the target of {TARGET_SECONDS} s")
    return int(worst > TARGET_SECONDS)

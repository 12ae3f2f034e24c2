"""Time and memory to write a synthetic line plan's files: `python -m benchmarks.writing`."""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.books import carousel, order_book

#: The collector is set as the command sets it.
SAVE = """
import gc, sys, time
from precast_workers import read_result, save
gc.set_threshold(50_000)
result, began = read_result(sys.argv[1]), time.process_time()
save(result, sys.argv[2])
print(time.process_time() - began)
"""
#: Its peak is taken from the kernel, which forgets the parent's.
COMMAND = """
import atexit, re
from precast_workers.cli.main import main
atexit.register(lambda: print(int(re.search("VmHWM:(.*)kB", open("/proc/self/status").read())[1]) / 1024))
main()
"""


def measure(checkout: Path, code: str, *arguments: object) -> float:
    """The last figure that a fresh process prints. It imports the package from its working folder."""
    command = [sys.executable, "-c", code, *map(str, arguments)]
    done = subprocess.run(command, cwd=checkout, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return float(done.stdout.split()[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pieces", type=int, default=1000, help="(default: 1000)")
    parser.add_argument("--evaluations", type=int, default=1_500_000, help="of the search (default: 1500000)")
    parser.add_argument("--runs", type=int, default=5, help="of which the median counts (default: 5)")
    parser.add_argument("--beside", type=Path, help="the checkout of an earlier release, to measure in turn")
    arguments = parser.parse_args()
    checkouts = [Path(__file__).parents[1], *filter(None, [arguments.beside])]
    print(
        "| book | plans | checkout | CPU seconds to write | peak MB of solve --out |\n|---|---|---|---|---|"
    )
    for make in (order_book, carousel):
        with tempfile.TemporaryDirectory() as folder:
            instance, book, out = make(arguments.pieces, seed=101), Path(folder, "book.json"), Path(folder)
            book.write_text(json.dumps(instance.to_data()))
            solve = "solve", book, "--evaluations", arguments.evaluations, "--workers", 2, "--out"
            peaks = [measure(own, COMMAND, *solve, out / str(n)) for n, own in enumerate(checkouts)]
            # All write the same result: the earliest release's, which each of them can read.
            result = out / str(len(checkouts) - 1) / "result.json"
            runs = [
                [measure(own, SAVE, result, tempfile.mkdtemp(dir=out)) for own in checkouts]
                for _ in range(arguments.runs)
            ]
            plans = len(json.loads(result.read_bytes())["front"])
            for own, peak, *seconds in zip(checkouts, peaks, *runs, strict=True):
                print(
                    f"| {instance.name} | {plans} | {own} | {median(seconds):.1f} | {peak:.0f} |", flush=True
                )


if __name__ == "__main__":
    main()

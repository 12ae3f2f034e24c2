"""Time and memory to read 20,000 rows, against another checkout: `python -m benchmarks.reading FOLDER`."""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path
from random import Random

import xlsxwriter

ROWS = 20_000
STAGES = ["mould assembly", "embedded parts", "casting", "curing", "demoulding", "finishing"]
#: A fresh process for each reading. Its peak is taken from the kernel, which forgets the parent's.
READ = """
import json, re, sys, time
from precast_workers.files import read_instance
began = time.perf_counter()
count = len(read_instance(sys.argv[1], plant=sys.argv[2]).components)
seconds = time.perf_counter() - began
peak = re.search("VmHWM:(.*)kB", open("/proc/self/status").read())[1]
print(json.dumps([seconds, int(peak) / 1024, count]))
"""


def synthetic_rows(spare: int) -> list[list[object]]:
    """A quarter of the spare columns differ in every row, as a drawing's number does."""
    random = Random(1)
    rows: list[list[object]] = [
        ["id", "mould", *STAGES, "due", "late cost", *(f"extra {n}" for n in range(spare))]
    ]
    for row in range(ROWS):
        hours = [random.randint(2, 30) / 10 for _ in STAGES]
        due = date(2027, 3, 2) + timedelta(random.randrange(900))
        extras = [
            f"D{n}-{row}"
            if n % 4 == 0
            else f"kind {random.randrange(20)}"
            if n % 2
            else random.randrange(500)
            for n in range(spare)
        ]
        rows.append([f"W{row}", f"M{row % 9}", *hours, due, random.randint(5, 30), *extras])
    return rows


def save(rows: list[list[object]], path: Path) -> None:
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        return
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)


def measure(checkout: Path, book: Path, plant: Path) -> tuple[float, float]:
    command = [sys.executable, "-c", READ, str(book), str(plant)]
    env = os.environ | {"PYTHONPATH": str(checkout)}
    seconds, megabytes, count = json.loads(subprocess.check_output(command, cwd=checkout, env=env))
    assert count == ROWS
    return seconds, megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="a checkout to compare with")
    parser.add_argument("--runs", type=int, default=5, help="of which the best counts (default: 5)")
    arguments = parser.parse_args()
    checkouts = Path(__file__).resolve().parent.parent, arguments.other.resolve()
    print("| File | Spare columns | Seconds | Ratio | Peak MB | Ratio |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        (plant := Path(folder, "plant.toml")).write_text('start = "2027-03-01T08:00"')
        for suffix in ("csv", "xlsx"):
            for spare in (0, 4, 20):
                save(synthetic_rows(spare), book := Path(folder, f"book.{suffix}"))
                runs = [[measure(own, book, plant) for own in checkouts] for _ in range(arguments.runs)]
                (time, memory), (other_time, other_memory) = (
                    map(min, zip(*own, strict=True)) for own in zip(*runs, strict=True)
                )
                print(
                    f"| {suffix} | {spare} | {time:.2f} | {time / other_time:.2f} | {memory:.0f} | "
                    f"{memory / other_memory:.2f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()

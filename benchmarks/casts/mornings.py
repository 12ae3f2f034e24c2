"""A cast plan after its first day: replans, promises, what-ifs and a whole year."""

import json
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from random import Random
from statistics import fmean, median
from time import perf_counter
from typing import Any

import numpy as np

import precast_workers as precast
from benchmarks.casts.suites import quiet, read_books
from benchmarks.search.common import header, row, with_range
from benchmarks.search.scale import measured
from precast_workers.cluster.launch.temporary import temporary_cluster
from testbed.cast_books import START, storey, works

#: The second Wednesday.
_AT = START + timedelta(9)
_WORKS = ((1_500, 0.7, 1), (1_500, 0.85, 1), (1_500, 0.95, 1), (1_500, 0.75, 3))
_MISSED = 0.05


def _running(arguments: Namespace, *usual: tuple[int, float, int]) -> Iterator[tuple[str, Any]]:
    for name, book in read_books(arguments, *usual):
        (result := precast.casts(book, workers=arguments.workers)).lay_out()
        yield name, result


def _sheet(result: precast.CastResult, at: date) -> list[dict[str, Any]]:
    chance, rows = Random(str(at)), precast.progress(result, at=at, notify=quiet)
    return [own | {"cast_on": None} if chance.random() < _MISSED else own for own in rows]


def _command(name: str, result: precast.CastResult, workers: int, **files: object) -> float:
    """Its seconds as a whole process."""
    with tempfile.TemporaryDirectory() as folder:
        (plan := Path(folder) / "result.json").write_text(result.to_json())
        for key, rows in files.items():
            Path(folder, f"{key}.json").write_text(json.dumps(rows, default=str))
        flags = (own for key in files for own in (f"--{key}", Path(folder, f"{key}.json")))
        return measured(name, plan, "--at", _AT, "--workers", workers, *flags)[1]


def replans(arguments: Namespace) -> None:
    """After missed pieces and a rush order."""
    print("Late days; and cost as a share of that of planning afresh, also without that of history.\n")
    header("book", "s", "afresh", "fewest moves", "20 moves", "any moves", "without history", "moves")
    for name, running in _running(arguments, *_WORKS):
        changes = {"progress": _sheet(running, _AT), "add": storey(f"rush {name}", _AT + timedelta(12))}
        given = [{"seed": seed + 1, "workers": arguments.workers} for seed in range(arguments.seeds)]
        results = [precast.reschedule(running, at=_AT, notify=quiet, **changes, **own) for own in given]
        instance, tables = results[0].instance, [own.rescheduling.by_moves for own in results]
        afresh = [precast.casts(instance, **own).front[0] for own in given]
        cost = median(plan.cost for plan in afresh)
        past = sum(
            instance.plant_named[c.plant].carriers[c.carrier].cost for c in instance.past_casts if c.carrier
        )
        columns = [[table[index] for table in tables] for index in (0, -2, -1)]
        row(
            name,
            f"{_command('reschedule', running, arguments.workers, **changes):.1f}",
            with_range([plan.late_days for plan in afresh], 0),
            *(
                f"{with_range([r.late_days for r in own], 0)}; {with_range([r.cost / cost for r in own])}"
                for own in columns
            ),
            f"{(median(own.cost for own in columns[-1]) - past) / (cost - past):.3f}",
            f"{median(own.moves for own in columns[-1]):.0f}",
        )


def promises(arguments: Namespace) -> None:
    header("book", "pieces asked for", "s", "earliest", "safe", "ten times as long", "working days apart")
    books = [(1_500, pressure, 1) for pressure in (0.7, 0.8, 0.85, 0.9, 0.95)] * 2
    for number, (name, running) in enumerate(_running(arguments, *books), arguments.first_book):
        asked = {"at": _AT, "add": storey(f"enquiry {number}", _AT), "workers": arguments.workers}
        usual = precast.promise(running, notify=quiet, **asked)
        longer = precast.promise(running, notify=quiet, evaluations=10 * usual.search.evaluations, **asked)
        holidays = [str(day) for day in running.instance.plants[0].calendar.holidays]
        row(
            name,
            len(usual.enquiry),
            f"{_command('promise', running, arguments.workers, add=asked['add']):.1f}",
            usual.offers[0].delivery,
            usual.safe.delivery,
            f"{longer.offers[0].delivery}, {longer.safe.delivery}",
            np.busday_count(longer.safe.delivery, usual.safe.delivery, holidays=holidays),
        )


def what_ifs(arguments: Namespace) -> None:
    header("book", "trials", "in process, s", "on a cluster, s", "slots busy", "same answer", "noise")
    with temporary_cluster(arguments.workers) as client:
        for name, running in _running(arguments, *_WORKS[::2]):
            precast.casts(running.instance, evaluations=1, client=client)  # Waits for the worker.
            statuses, began = [], perf_counter()
            here = precast.what_if(running, workers=arguments.workers, notify=quiet)
            between = perf_counter()
            there = precast.what_if(running, client=client, on_progress=statuses.append, notify=quiet)
            seconds = f"{between - began:.0f}", f"{perf_counter() - between:.0f}"
            busy = fmean(own.slices_running for own in statuses if own.state == "running") / arguments.workers
            noise = f"{here.noise_late_days} late days, {here.noise_cost / here.base.cost:.1%}"
            row(name, len(here.trials), *seconds, f"{busy:.0%}", here.trials == there.trials, noise)


def a_year(arguments: Namespace) -> None:
    """Each week brings the orders of the fifth week ahead, and each working day a replan from its sheet."""

    def week(number: int) -> list[dict[str, Any]]:
        due = START + timedelta(7 * number + 14)
        names = (f"{arguments.first_book}.{number}.{own}" for own in range(3))
        return [piece for day, name in enumerate(names) for piece in storey(name, due + timedelta(2 * day))]

    book = works(1_500, arguments.first_book) | {"components": week(0) + week(1) + week(2)}
    result = precast.casts(precast.read(book, notify=quiet), workers=arguments.workers)
    header("month", "pieces to cast", "pieces kept", "result, kB", "a replan with its file, s")
    months: dict[int, list[tuple[float, ...]]] = {}
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "result.json").write_text(result.to_json())
        for day in (day for day in range(1, 365) if day % 7 < 5):
            at, began = START + timedelta(day), perf_counter()
            result = precast.read_result(path)
            result = precast.reschedule(
                result,
                at=at,
                progress=_sheet(result, at) or None,
                add=week(day // 7 + 2) if day % 7 == 0 else (),
                forget_before=max(at - timedelta(7), START),
                workers=arguments.workers,
                notify=quiet,
            )
            size, instance = path.write_text(result.to_json()) / 1000, result.instance
            figures = len(instance.to_cast), len(instance.components), size, perf_counter() - began
            months.setdefault(day * 12 // 365 + 1, []).append(figures)
    for month, days in months.items():
        *sizes, seconds = map(fmean, zip(*days, strict=True))
        row(month, *(f"{own:,.0f}" for own in sizes), f"{seconds:.1f}")

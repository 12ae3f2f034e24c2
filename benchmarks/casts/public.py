"""Public cases as cast plans, beside other solvers at equal time and workers."""

import csv
import time
from argparse import Namespace
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from random import Random

import precast_workers as precast
from benchmarks.search.common import header, row
from precast_workers.model.casts.fields import millimetres


def _cases(folder: Path | None, flag: str) -> list[tuple[precast.CastInstance, dict[str, str]]]:
    if folder is None:
        print(f"Skipped: needs {flag}.")
        return []
    with (folder / "best_known.csv").open(encoding="utf-8") as file:
        return [
            (precast.read(folder / f"{own['name']}.json", notify=lambda _: None), own)
            for own in csv.DictReader(file)
        ]


def _best(instance: precast.CastInstance, arguments: Namespace) -> precast.CastPlan:
    return precast.casts(instance, time_limit=arguments.seconds, workers=arguments.workers).front[0]


def beams(arguments: Namespace) -> None:
    """All are one load that is due at the start, so its late days are the makespan."""
    rows = []
    for instance, known in _cases(arguments.beams, "--beams"):
        plan, published = _best(instance, arguments), int(known["cplex_makespan"])
        bed_days = sum(instance.by_id[cast.pieces[0].id].cure_days for cast in plan.casts)
        peer = _cp_sat(instance, published + 2, arguments)
        rows.append(
            (
                known["name"],
                published,
                plan.late_days,
                peer[0],
                int(known["least_bed_days"]),
                bed_days,
                peer[1],
            )
        )
    _table(("case", "CPLEX's days", "ours", "CP-SAT's", "least bed-days", "ours", "CP-SAT's"), rows)


def _cp_sat(
    instance: precast.CastInstance, most_days: int, arguments: Namespace
) -> tuple[int | None, int | None]:
    """The makespan and the bed-days. A bed's casts follow each other, so they need no dates."""
    from ortools.sat.python import cp_model

    [bed] = instance.plants[0].carriers.values()
    wanted = Counter((p.family, p.cure_days, millimetres(p.length)) for p in instance.to_cast)
    model = cp_model.CpModel()
    makespan, made, bed_days = model.new_int_var(0, most_days, ""), {key: [] for key in wanted}, []
    for _ in range(bed.count):
        days = []
        for family, cure in dict.fromkeys(key[:2] for key in wanted):
            casts = [model.new_bool_var("") for _ in range(most_days // cure)]
            for number, cast in enumerate(casts):
                model.add(cast <= casts[max(number - 1, 0)])
                beams = {
                    key: model.new_int_var(0, wanted[key], "") for key in wanted if key[:2] == (family, cure)
                }
                model.add(sum(key[2] * own for key, own in beams.items()) <= millimetres(bed.length) * cast)
                for key, own in beams.items():
                    made[key].append(own)
            days += [cure * cast for cast in casts]
        model.add(sum(days) <= makespan)
        bed_days += days
    for key, number in wanted.items():
        model.add(sum(made[key]) >= number)
    model.minimize(makespan * (bed.count * most_days + 1) + sum(bed_days))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = (
        arguments.seconds,
        arguments.workers,
    )
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, None
    return solver.value(makespan), solver.value(sum(bed_days))


def rectangles(arguments: Namespace) -> None:
    rows = []
    with ProcessPoolExecutor(arguments.workers) as pool:
        for instance, known in _cases(arguments.rectangles, "--rectangles"):
            [table] = instance.plants[0].carriers.values()
            sizes = [(millimetres(own.length), millimetres(own.width)) for own in (table, *instance.to_cast)]
            [turn] = {piece.turn for piece in instance.to_cast}
            peer = min(pool.map(partial(_rectpack, sizes, turn, arguments.seconds), range(arguments.workers)))
            rows.append(
                (known["name"], int(known["best_known"]), len(_best(instance, arguments).casts), peer)
            )
    _table(("case", "best known", "ours", "rectpack"), rows)


def _rectpack(sizes: list[tuple[int, int]], may_turn: bool, seconds: float, seed: int) -> int:
    """The fewest bins of its best methods, each on the largest first and then on orders near that."""
    import rectpack

    (size, *pieces), chance, ends, best = sizes, Random(seed), time.monotonic() + seconds, len(sizes)
    methods = rectpack.MaxRectsBssf, rectpack.MaxRectsBaf, rectpack.MaxRectsBl, rectpack.GuillotineBssfSas
    turn = seed
    while True:
        for method, choice in product(methods, (rectpack.PackingBin.BBF, rectpack.PackingBin.BFF)):
            packer = rectpack.newPacker(rectpack.PackingMode.Online, choice, method, rotation=may_turn)
            packer.add_bin(*size, count=len(pieces))
            noise = 0.4 * bool(turn)
            for _, piece in sorted((-own[0] * own[1] * (1 + noise * chance.random()), own) for own in pieces):
                packer.add_rect(*piece)
            assert len(packer.rect_list()) == len(pieces)
            best = min(best, len(packer))
            if time.monotonic() > ends:
                return best
        turn += 1


def _table(names: tuple[str, ...], rows: list[tuple]) -> None:
    if rows:
        header(*names)
        for cells in rows:
            row(*("none" if cell is None else cell for cell in cells))
        row("all", *("" if None in column else sum(column) for column in list(zip(*rows, strict=True))[1:]))

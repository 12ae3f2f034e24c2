"""The first plan: the pins, and around them the careful planner's rule with the lead that suits it best."""

from datetime import timedelta

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.first_fit import first_fit
from precast_workers.engine.casts.journal import Weights
from precast_workers.engine.casts.numbering import Plan
from precast_workers.engine.casts.problem import Problem
from precast_workers.engine.runtime.compiled import Ints, as_ints
from precast_workers.engine.runtime.random_stream import generator, random_stream
from precast_workers.model import limits
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.ways import has_usual_day
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import some_of

#: Calendar days ahead of the last day that is in time.
_LEADS = (0, 1, 2, 3, 4, 5, 7, 9, 11, 14, 18, 24, 35, limits.CAST_DAYS)
#: Beyond the last date, for loads that are late.
_SPARE_DAYS = 28
#: Layouts to try for each cast: a planner tries one, but a pin has to be kept if it can be.
_TRIES, _PIN_TRIES = 1, 256
#: Pins are placed in other orders for so many rounds, or until so many have been placed in all.
_PIN_ROUNDS, _PIN_WORK = 2_000, 200_000


def first_plan(instance: CastInstance) -> tuple[Problem, Plan]:
    """With a problem of enough days. Raises `InputError` if pins clash, or if no plan ends within the limit."""
    dates = [own for piece in instance.to_cast for own in (piece.release, piece.cast_on) if own]
    dates += (load.due for load in instance.loads if load.due)
    days = (max([instance.first_day, *dates]) - instance.first_day).days + _SPARE_DAYS
    while True:
        problem = Problem(instance, min(days, limits.CAST_DAYS))
        plan = _best_lead(problem)
        if plan is not None and (
            plan[r.PLAN_DAY].max() < days - _SPARE_DAYS // 2 or days >= limits.CAST_DAYS
        ):
            return problem, plan
        days = 3 * days if plan is None else int(plan[r.PLAN_DAY].max()) + _SPARE_DAYS


def _best_lead(problem: Problem) -> Plan | None:
    """None if it needs more days. Lots that only some days can take join the pins."""
    urgent = [lot for lot, pieces in problem.lot_at.items() if any(piece.cast_on for piece in pieces)]
    while True:
        start, rest = _with_pins(problem, urgent), problem.lots[~np.isin(problem.lots, urgent)]
        plans: list[tuple[int, int, Plan]] = []
        for lead in _LEADS:
            memory = problem.memory()
            memory[: len(start)] = start
            if (placed := _fit(problem, memory, rest, lead, _TRIES)) == len(rest):
                plans.append((memory[r.LATE], memory[r.COST], problem.plan_in(memory)))
            elif problem.days < limits.CAST_DAYS:
                return None
            elif not plans:
                break
            # Once no load is late, a longer lead soon only adds storage.
            if len(plans) > 2 and not plans[-3][0] and plans[-3][:2] <= min(own[:2] for own in plans[-2:]):
                break
        if plans:
            return min(plans, key=lambda own: own[:2])[2]
        if len(urgent) > len(problem.lots) or not _is_choosy(problem, int(rest[placed])):
            raise _no_day(problem.lot_at[rest[placed]])
        urgent += [lot for lot in rest.tolist() if _is_choosy(problem, lot)]


def _is_choosy(problem: Problem, lot: int) -> bool:
    """Whether an ordinary week may have no day for it."""
    return not has_usual_day(problem.lot_at[lot], problem.instance.plants)


def _fit(problem: Problem, memory: Ints, lots: Ints, lead: int, tries: int, *stream: int) -> int:
    return first_fit(memory, random_stream(stream), Weights(2.0**62, 0.0, 0.0), lots, lead, tries)


def _with_pins(problem: Problem, lots: list[int]) -> Ints:
    """The memory's records once these are placed. One that finds no place goes earlier in the next round."""
    empty, chance = problem.memory(), generator(random_stream(()))
    size = empty[r.STAMPS]
    order = sorted(
        lots, key=lambda lot: (not any(p.cast_at for p in problem.lot_at[lot]), -empty[lot + r.BULK])
    )
    memory, work, furthest = empty.copy() if lots else empty, 0, (-1, 0)
    for attempt in range(_PIN_ROUNDS):
        if (placed := _fit(problem, memory, as_ints(order), 0, _PIN_TRIES, attempt)) == len(order):
            return memory[:size]
        furthest, work = max(furthest, (placed, order[placed])), work + placed + size // 2_000
        if work > _PIN_WORK:
            break
        order.insert(chance.randint(placed + 1), order.pop(placed))
        memory = problem.memory()
    lot = problem.lot_at[furthest[1]]
    if not any(piece.cast_on for piece in lot):
        raise _no_day(lot)
    raise _clash(lot, [problem.lot_at[own] for own in lots if own != furthest[1]])


def _clash(lot: list[Piece], others: list[list[Piece]]) -> InputError:
    def held(own: list[Piece]) -> set[object]:
        days = range(max(piece.cure_days for piece in own))
        return {piece.cast_on + timedelta(day) for piece in own if piece.cast_on for day in days}

    def needs(own: list[Piece]) -> set[object]:
        return {name for piece in own for name in (*piece.carriers, *piece.uses, piece.mould) if name}

    rivals = [own for own in others if held(own) & held(lot)]
    rivals = [own for own in rivals if needs(own) & needs(lot)] or rivals
    if not rivals:
        return _no_day(lot)
    return InputError(
        f"pins clash: no room was found for {_pinned(lot)} beside {some_of(map(_pinned, rivals), 20)}. "
        "They need more carriers, room, moulds or daily limit than there is, or differ in family"
    )


def _pinned(lot: list[Piece]) -> str:
    pins = dict.fromkeys(str(own) for piece in lot for own in (piece.cast_on, piece.cast_at) if own)
    return f"{' with '.join(repr(piece.id) for piece in lot)} ({', '.join(pins)})"


def _no_day(lot: list[Piece]) -> InputError:
    names = some_of(repr(piece.id) for piece in lot)
    how = f"no layout or no day was found for {names}, which are cast_with {lot[0].cast_with!r}"
    return InputError(
        f"{how if len(lot) > 1 else f'component {names} finds no day with a free carrier, moulds and room in the daily limits'}"
        f"; a plan covers at most {limits.CAST_DAYS:,} days"
    )

"""What the terminal, the report and a job's page all say of a cast plan's replan."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from precast_workers.model.casts.day_names import day_name, long_day_name
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.replan.bookings import taken_as_cast
from precast_workers.model.casts.replan.instructions import Changeover
from precast_workers.model.casts.replan.moves import Homes
from precast_workers.model.casts.rescheduling import CastRescheduling, PinCost
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.schedule import Schedule
from precast_workers.model.messages.message import and_list, counted, some_of, warning
from precast_workers.report.text import plain

_MOST_NAMED = 3


class MovesRow(NamedTuple):
    most: str
    moves: str
    late_days: str
    cost: str
    number: int


class Replan:
    """Of plan `number`."""

    def __init__(self, result: CastResult, before: CastRescheduling, number: int) -> None:
        self._result, self.before, self.number = result, before, number
        self.changeover = Changeover(result.instance, before, result.pick(number).casts)

    @classmethod
    def of(cls, result: CastResult, number: int) -> "Replan | None":
        """None where no plan was running."""
        before = result.rescheduling
        return cls(result, before, number) if before and before.running else None

    @cached_property
    def _homes(self) -> Homes:
        return Homes.of(self._result.instance, self.before)

    @cached_property
    def _moved(self) -> list[str]:
        return self._homes.moved(self._result.pick(self.number).casts)

    @property
    def moves(self) -> int:
        row = next((own for own in self.before.by_moves if own.plan == self.number), None)
        return row.moves if row else len(self._moved)

    @property
    def has_calmer(self) -> bool:
        return any(row.moves < self.moves for row in self.before.by_moves)

    @property
    def moves_rows(self) -> list[MovesRow]:
        """Those of `by_moves`, and one for this plan if it is none of theirs."""
        rows = [
            ("any" if row.most_moves is None else f"{row.most_moves:,}", row.moves, row.plan)
            for row in self.before.by_moves
        ]
        if rows and all(row.plan != self.number for row in self.before.by_moves):
            rows.append(("", self.moves, self.number))
        plans = ((most, moves, self._result.pick(number), number) for most, moves, number in rows)
        return [
            MovesRow(most, f"{moves:,}", plain(plan.late_days), f"{plan.cost:,.2f}", number)
            for most, moves, plan, number in plans
        ]

    def newly_late(self, schedule: Schedule) -> set[str]:
        """The late loads that are new, or that the running plan's days would have had in time."""
        instance, running = self._result.instance, self.before.running.casts if self.before.running else ()
        kept = [
            cast.model_copy(update={"carrier": None, "pieces": pieces})
            for cast in running
            if cast.plant in instance.plant_named
            and (pieces := [own for own in cast.pieces if own.id in schedule.pour_of])
        ]
        # Of a piece's two casts, the later in the list counts.
        as_planned = Schedule(instance, [*(pour.cast for pour in schedule.pours), *kept])
        late_before = {own.load.name for own in as_planned.deliveries if own.days_late}
        added = set(self.before.added)
        return {
            load.name
            for load in (own.load for own in schedule.deliveries if own.days_late)
            if load.name not in late_before or added.issuperset(piece.id for piece in load.pieces)
        }

    def situation(self) -> Iterator[str]:
        """What the new pins cost, and what has changed since the running plan."""
        before = self.before
        if before.pin_cost:
            yield _pin_cost(before.pin_cost)
        changes = {
            "missed": before.missed,
            "added": before.added,
            "dropped": before.dropped,
            "updated": before.updated,
            "recast": before.recast,
            "put on hold": before.put_on_hold,
            "taken off hold": before.off_hold,
        }
        said = [f"{len(ids):,} {name} ({some_of(ids, _MOST_NAMED)})" for name, ids in changes.items() if ids]
        said += [f"{before.forgotten:,} delivered and forgotten"] * bool(before.forgotten)
        pieces = "; ".join(said) or "none missed, added, dropped or updated"
        yield f"Replanned from {long_day_name(before.at)}. Pieces: {pieces}."
        history, running = self._result.instance.history, before.running.casts if before.running else ()
        passed = [cast for cast in running if cast.date < before.at]
        if passed and history and history.reported_until != before.at:
            yield taken_as_cast(passed, before.at)
        if before.freeze:
            until = self._homes.frozen_until
            forced = [id_ for id_ in self._moved if self._homes.home_of[id_].date < until]
            but = f", but the changes force {some_of(forced, _MOST_NAMED)} to move" * bool(forced)
            yield f"The days before {day_name(until, before.at)} are frozen{but}."

    @property
    def extent(self) -> str:
        """The heading of the instructions."""
        count, drawings = len(self.changeover.instructions), len(self.changeover.drawings)
        if not count:
            return f"Plan {self.number} changes nothing in the running plan's casts to come."
        return (
            f"From the running plan to plan {self.number}: {counted(self.moves, 'piece')} moved, "
            f"{counted(count, 'instruction')}, and {counted(drawings, 'drawing')} to print."
        )


def late_days(days: float) -> str:
    return f"{plain(days)} late day{'s' * (days != 1)}"


def late_days_name(instance: CastInstance) -> str:
    return "weighted " * bool(weighting(instance)) + "late days"


def weighting(instance: CastInstance) -> str:
    """Nothing, if a late day is just a day."""
    if all(load.priority == 1 for load in instance.loads):
        return ""
    said = "Late days are weighted: each counts times its load's priority"
    has_promises = bool(instance.history and instance.history.promised)
    return said + ", which is very high for a promised load" * has_promises + "."


def effect_on(days: float, cost: float) -> str:
    """As in "add 2 late days and save 20.00 in cost"."""
    amounts = {late_days(abs(days)): days, f"{abs(cost):,.2f} in cost": round(cost, 2)}
    effects = [
        f"{verb} {and_list(named)}"
        for verb, sign in (("add", 1), ("save", -1))
        if (named := [words for words, amount in amounts.items() if sign * amount > 0])
    ]
    return " and ".join(effects) or "add no late day and no cost"


def _pin_cost(own: PinCost) -> str:
    """Pins can save too, since the plan without them also moves as little as it can."""
    effect = effect_on(own.late_days, own.cost)
    moves = f" They force {counted(own.moves, 'move')}." * (own.moves > 0)
    return f"The new pins together {effect}, with as little else moved as can be.{moves}"


def broken_promises(result: CastResult, number: int) -> list[str]:
    """A warning of the promised loads that plan `number` has late, while they have not left."""
    if not (history := result.instance.history) or not (promised := set(history.promised)):
        return []
    late = [
        f"{own.load.name} by {counted(own.days_late, 'day')}"
        for own in result.schedule(result.pick(number)).deliveries
        if own.days_late and own.leaves >= history.at and any(p.id in promised for p in own.load.pieces)
    ]
    said = warning(f"plan {number} misses the date of {counted(len(late), 'promised load')}: {some_of(late)}")
    return [said] * bool(late)

"""What the terminal, the report and a job's page all say of a cast plan."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import cached_property

from precast_workers.model.casts.bound import least_casts
from precast_workers.model.casts.causes import Causes
from precast_workers.model.casts.day_names import day_name, long_day_name
from precast_workers.model.casts.figures import Figures, casts_on_carriers, shipments
from precast_workers.model.casts.held import held_pieces
from precast_workers.model.casts.replan.setbacks import Setbacks
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.schedule import Delivery
from precast_workers.model.messages.message import counted
from precast_workers.report.casts.replan import Replan, late_days, late_days_name, weighting
from precast_workers.report.scales import evenly
from precast_workers.report.text import plain

HELD_NOTE = "Release by the last day on which casting still makes the due date. Room is taken for granted."


def percent(share: float | None) -> str:
    return "" if share is None else f"{share:.0%}"


class Summary:
    """Of the plan that `pick` names, or else of the one that would be laid out."""

    def __init__(self, result: CastResult, pick: int | None = None) -> None:
        self.result, self.instance, self.number = result, result.instance, result.number_to_show(pick)
        self.schedule = result.schedule(result.pick(self.number))
        self.figures = Figures.of(self.schedule)
        self.baseline = result.baseline and Figures.of(result.schedule(result.baseline))
        self.bounds = least_casts(self.instance)
        self.causes = Causes(self.schedule, Setbacks.in_plan(result, self.number))
        self.held, self.replan = held_pieces(self.schedule), Replan.of(result, self.number)
        self.baseline_name = "carried on" if self.replan else "baseline"
        self.late_days_heading = late_days_name(self.instance).capitalize()
        by_day = sorted(shipments(self.schedule), key=lambda own: own.leaves)
        self.left = [own for own in by_day if self.has_left(own)]
        self.to_leave = by_day[len(self.left) :]

    def has_left(self, delivery: Delivery) -> bool:
        return delivery.leaves < self.instance.today

    def day(self, day: date | None) -> str:
        return "" if day is None else day_name(day, self.instance.today)

    @property
    def scope(self) -> str:
        days, loads = [pour.cast.date for pour in self.schedule.coming], counted(len(self.to_leave), "load")
        if not days:
            return f"nothing left to cast, and {loads} still to leave"
        first, last = long_day_name(min(days)), long_day_name(max(days))
        when = f"on {first}" if first == last else f"from {first} to {last}"
        pieces = counted(len(self.instance.to_cast), "piece")
        if self.instance.history:
            return f"{pieces} to cast {when}, and {loads} still to leave"
        return f"{pieces} for {loads}, cast {when}"

    @property
    def what_counts(self) -> str | None:
        """How the figures treat history."""
        if not (history := self.instance.history):
            return None
        said = f"Late loads, late days and cost include history. The rest counts from {self.day(history.at)}."
        if history.forgotten_cost or history.forgotten_late_days:
            days = f"{late_days(history.forgotten_late_days)} and " * bool(history.forgotten_late_days)
            said += (
                f" Forgotten pieces took {days}a cost of {history.forgotten_cost:,.2f} out of the figures."
            )
        return said

    @property
    def weighting(self) -> str:
        said, days = weighting(self.instance), sum(own.days_late for own in self.late)
        return said and f"{said} Unweighted, plan {self.number} has {late_days(days)}."

    @cached_property
    def late(self) -> list[Delivery]:
        """The newly late ones first, and those that have left last. Within each, the latest first."""
        late = (own for own in self.schedule.deliveries if own.days_late)
        new = self.newly_late
        return sorted(late, key=lambda own: (self.has_left(own), own.load.name not in new, -own.days_late))

    @cached_property
    def newly_late(self) -> set[str]:
        return self.replan.newly_late(self.schedule) if self.replan else set()

    @property
    def on_closed_days(self) -> str | None:
        """A load that is on time leaves to arrive on its due date, whatever day that is."""
        loads = [own for own in self.to_leave if not own.plant.works_on(own.leaves)]
        if not loads:
            return None
        return (
            f"On time only by leaving on a day without shifts: {counted(len(loads), 'load')}, such as "
            f"{loads[0].load.name} on {self.day(loads[0].leaves)}. "
            "If no truck is loaded then, give another due date."
        )

    def comparison(
        self, most_kinds: int | None = None, *, in_brief: bool = False
    ) -> Iterator[tuple[str, str, str, str]]:
        """Rows of a name, the plan, the baseline and the bound. A part of the row above is indented."""

        def row(name: str, cell: Callable[[Figures], str], bound: int = 0) -> tuple[str, str, str, str]:
            return (
                name,
                cell(self.figures),
                cell(self.baseline) if self.baseline else "",
                plain(bound or None),
            )

        def casts_of(kinds: tuple[str, ...]) -> Callable[[Figures], str]:
            return lambda own: plain(sum(own.casts[kind] for kind in kinds))

        yield row("late loads", lambda own: plain(own.late_loads))
        if self.figures.late_and_left:
            yield row("  that have left", lambda own: plain(own.late_and_left))
        yield row(late_days_name(self.instance), lambda own: plain(own.late_days))
        if self.bounds:
            yield row("casts on carriers", lambda own: plain(own.on_carriers), sum(self.bounds.values()))
        if self.bounds and not in_brief:
            if 1 < len(self.bounds) <= (most_kinds or len(self.bounds)):
                for kinds, bound in self.bounds.items():
                    yield row(f"  {' or '.join(kinds)}", casts_of(kinds), bound)
            yield row("how full they are", lambda own: percent(own.fullness))
        if self.figures.casts[None] and not in_brief:
            yield row("pieces in their own moulds", lambda own: plain(own.casts[None]))
        if self.schedule.coming and not in_brief:
            yield row("days in the yard, a piece", lambda own: f"{own.yard_days:,.1f}")
        yield row("cost", lambda own: f"{own.cost:,.2f}")

    def front(self, most: int | None = None) -> Iterator[tuple[int, str, str, str, str]]:
        """Rows of the number, late days, cost, casts on carriers and a note. Of many, an even sample."""
        count, least_cost = len(self.result.front), min(plan.cost for plan in self.result.plans)
        indices = evenly(count, most) if most else range(len(self.result.plans))
        for number in sorted({self.number, *(index + 1 for index in indices)}):
            plan = self.result.pick(number)
            note = "least late" if number == 1 else "cheapest" if plan.cost == least_cost else ""
            casts = plain(casts_on_carriers(plan, self.instance.today))
            yield (
                number,
                plain(plan.late_days),
                f"{plan.cost:,.2f}",
                casts,
                "calmer" if number > count else note,
            )

"""What follows from a plan's casts: when each load leaves, and the two objectives. This defines them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.loads import Load
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.plan import Cast, CastPlan
from precast_workers.model.casts.plant import Carrier, CastPlant
from precast_workers.model.units import MONEY_SCALE, millionths, to_money


class Pour(NamedTuple):
    """A cast, with all that the instance says of it."""

    cast: Cast
    plant: CastPlant
    carrier: Carrier | None
    pieces: list[Piece]
    #: From this day on, its carrier and moulds can be used again.
    freed: date
    stripped: date

    @property
    def held_days(self) -> list[date]:
        return [self.cast.date + timedelta(days) for days in range((self.freed - self.cast.date).days)]


def pour_of(instance: CastInstance, cast: Cast) -> Pour:
    plant, pieces = instance.plant_named[cast.plant], [instance.by_id[own.id] for own in cast.pieces]
    freed = cast.date + timedelta(max(piece.cure_days for piece in pieces))
    carrier = None if cast.carrier is None else plant.carriers[cast.carrier]
    return Pour(cast, plant, carrier, pieces, freed, plant.next_workday(freed))


def held_by_history(
    instance: CastInstance,
) -> tuple[set[tuple[str, str, int | None, date]], Counter[tuple[str, date, str]]]:
    """From today on: each plant's carriers by kind, number and day, and its moulds by day and type."""
    carriers, moulds = set(), Counter[tuple[str, date, str]]()
    for cast in instance.past_casts:
        pour = pour_of(instance, cast)
        for day in (own for own in pour.held_days if own >= instance.today):
            carriers |= {(cast.plant, cast.carrier, cast.number, day)} if cast.carrier else set()
            moulds.update((cast.plant, day, piece.mould) for piece in pour.pieces if piece.mould)
    return carriers, moulds


class Delivery(NamedTuple):
    load: Load
    plant: CastPlant
    #: When its last piece may travel; the first day if all are in stock.
    ready: date
    #: The last to arrive of the loads that are erected before it.
    behind: "Delivery | None"
    leaves: date
    arrives: date

    @property
    def days_late(self) -> int:
        return (self.arrives - self.load.due).days if self.load.due else 0


class Costs(NamedTuple):
    casts: float
    storage: float
    transport: float


class Schedule:
    """Of casts that hold every open piece once. `faults.py` says whether they can be made."""

    def __init__(self, instance: CastInstance, casts: Sequence[Cast]) -> None:
        self.instance = instance
        self.pours = [pour_of(instance, cast) for cast in casts]
        #: By piece.
        self.pour_of = {piece.id: pour for pour in self.pours for piece in pour.pieces}

    @cached_property
    def coming(self) -> list[Pour]:
        """Those that are not history."""
        return [pour for pour in self.pours if pour.cast.date >= self.instance.today]

    def ready(self, piece: Piece) -> date:
        return self.pour_of[piece.id].stripped + timedelta(piece.age_days)

    @cached_property
    def deliveries(self) -> list[Delivery]:
        """By due date."""
        deliveries: list[Delivery] = []
        last: dict[str | None, Delivery] = {}
        for due, loads in groupby(self.instance.loads, key=lambda load: load.due):
            # Loads that are due on one day do not wait for each other.
            own = [self._delivery(load, last.get(load.erection) if due else None) for load in loads]
            last |= {d.load.erection: d for d in sorted(own, key=lambda d: d.arrives) if d.load.erection}
            deliveries += own
        return deliveries

    def _delivery(self, load: Load, behind: Delivery | None) -> Delivery:
        instance, pieces = self.instance, load.planned
        plant = self.pour_of[pieces[0].id].plant if pieces else plant_of_stock(instance, load)
        travel = timedelta(plant.travel_days(load.site))
        ready = max([instance.first_day, *map(self.ready, pieces)])
        earliest = max(ready, behind.arrives - travel) if behind else ready
        leaves = (
            load.due - travel if load.due and earliest <= load.due - travel else plant.next_workday(earliest)
        )
        return Delivery(load, plant, ready, behind, leaves, leaves + travel)

    def yard_days(self) -> Iterator[tuple[Piece, int]]:
        """For each piece that is cast, the days from its stripping until its load leaves."""
        for delivery in self.deliveries:
            for piece in delivery.load.planned:
                yield piece, (delivery.leaves - self.pour_of[piece.id].stripped).days

    @cached_property
    def late_days(self) -> int | float:
        total = sum(own.days_late * millionths(own.load.priority) for own in self.deliveries)
        return as_days(Fraction(total, MONEY_SCALE))

    @cached_property
    def _millionths(self) -> tuple[int, int, int]:
        trips = ((own.plant.trip_to(own.load.site), len(own.load.planned)) for own in self.deliveries)
        return (
            sum(millionths(pour.carrier.cost) for pour in self.pours if pour.carrier),
            sum(millionths(piece.storage_cost) * days for piece, days in self.yard_days()),
            sum(millionths(trip.cost) * pieces for trip, pieces in trips),
        )

    @property
    def costs(self) -> Costs:
        return Costs(*(to_money(Fraction(own, MONEY_SCALE)) for own in self._millionths))

    @property
    def cost(self) -> float:
        return to_money(Fraction(sum(self._millionths), MONEY_SCALE))

    @property
    def plan(self) -> CastPlan:
        return CastPlan(late_days=self.late_days, cost=self.cost, casts=[pour.cast for pour in self.pours])

    @cached_property
    def used(self) -> dict[tuple[str, date], dict[str, float]]:
        """By plant and day, what the casts use of each resource."""
        amounts: dict[tuple[str, date], dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for pour in self.pours:
            for uses in (pour.carrier.uses if pour.carrier else {}, *(piece.uses for piece in pour.pieces)):
                for resource, amount in uses.items():
                    amounts[pour.cast.plant, pour.cast.date][resource] += amount
        return {key: dict(own) for key, own in amounts.items()}


def plant_of_stock(instance: CastInstance, load: Load) -> CastPlant:
    """Where a load leaves from that has nothing left to cast."""
    return instance.plant_named.get(load.pieces[0].plant or "", instance.plants[0])


def as_days(late_days: Fraction) -> int | float:
    """Whole, unless a priority is not."""
    return int(late_days) if late_days.denominator == 1 else float(late_days)

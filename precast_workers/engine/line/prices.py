"""What the search minimises in place of money: whole numbers that cannot overflow, and heed every date."""

from collections.abc import Collection
from fractions import Fraction
from functools import cache

from precast_workers.model.line.instance import Component, Instance
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.units import HOUR, MONEY_SCALE, millionths

_LARGEST = 2**62
#: An hour's lateness without a late cost weighs at best so many times less than the least amount of money.
_FINEST, _FINEST_WITHOUT_MONEY = 10**6, 10**12
#: A promised piece that is late weighs so many times as much as all others together.
_PROMISE = 10


class Prices:
    """A plan's price is its cost x 3600 x `scale`, plus what lateness without a late cost weighs.

    Amounts are rounded only where exact ones could overflow. The plans' figures are exact even then.
    """

    def __init__(self, instance: Instance, *, dates_count: bool = True) -> None:
        """Jobs of engine 6 and earlier go on without `dates_count`, since their fronts are priced so."""
        dated = [component for component in instance.components if component.due is not None]
        self._instance, self._units = instance, cache(self._rounded)
        self._unpriced = {c.id for c in dated if not c.late_cost} if dates_count else set()
        self._promised = {c.id for c in dated} & set(instance.promised) if dates_count else set()
        reach, times = instance.horizon + instance.furthest_due, 1 + _PROMISE * len(self._promised)
        rates = Fraction(sum(millionths(max(c.late_cost, c.early_cost)) for c in dated), MONEY_SCALE)
        trip = max((trip.cost for trip in instance.trips), default=0)
        worst = rates * times * reach + Fraction(millionths(trip), MONEY_SCALE) * HOUR * len(
            instance.components
        )
        finest = (_FINEST if worst else _FINEST_WITHOUT_MONEY) if self._unpriced else 1
        #: Units to one of the currency.
        self.scale: int | float = instance.cost_scale * finest
        while self.scale * worst > _LARGEST and self.scale > instance.cost_scale:
            self.scale //= 10
        self.is_cost = not (self._unpriced or self._promised) and self.scale * worst <= _LARGEST
        if self.scale * worst > _LARGEST:
            # Three times a power of two keeps the usual rates per day exact.
            self.scale = 3 * 2 ** (int(_LARGEST * 2**64 / 3 / worst).bit_length() - 65)
        self._promise = 0
        all_rates = sum(max(self.late(c), self.early(c)) for c in dated)
        self._promise = _PROMISE * all_rates
        room = _LARGEST - self.of(trip) * HOUR * len(instance.components)
        #: Lateness counts up to so many seconds.
        self.longest_lateness = min(room // max(all_rates * times, 1), _LARGEST)

    def of(self, amount: float) -> int:
        return self._units(amount)

    def _rounded(self, amount: float) -> int:
        exact = Fraction(millionths(amount), MONEY_SCALE) * Fraction(self.scale)
        return max(round(exact), int(exact > 0))

    def late(self, component: Component) -> int:
        if component.due is None:
            return 0
        rate = self.of(component.late_cost) + (component.id in self._unpriced)
        return rate + self._promise * self.is_promised(component)

    def is_promised(self, component: Component) -> bool:
        return component.id in self._promised

    def early(self, component: Component) -> int:
        return 0 if component.due is None else self.of(component.early_cost)

    def total(self, timetable: Timetable, but: Collection[str] = ()) -> int:
        price = 0
        for line in timetable.lines.values():
            for component, _, _, lateness, _ in line.passages:
                if component.id in but:
                    continue
                late = min(lateness, self.longest_lateness)
                price += late * self.late(component) if late > 0 else -late * self.early(component)
                price += self.of(self._instance.trip_of(component, line.plant).cost) * HOUR
        return price

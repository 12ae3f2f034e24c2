"""The tables that go by day: each plant's calendar, and a row for all that it has only so much of."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.numbering import Pool
from precast_workers.engine.runtime.compiled import Floats, Ints
from precast_workers.model import limits
from precast_workers.model.calendars.calendar import WEEKDAYS
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.casts.schedule import held_by_history
from precast_workers.model.messages.errors import InputError
from precast_workers.model.units import limit_units

#: A plant's name; "pool", "mould" or "limit"; and the pool's number or the thing's name.
Key = tuple[str, str, int | str]


#: So many pieces' worth is one carrier too few. Only a whole cast can mend that, so it has to go early.
_CARRIER_WORTH = 16


class Supplies:
    """Places count from the first table. The rows come last."""

    def __init__(self, instance: CastInstance, days: int, pools: Sequence[Pool]) -> None:
        self._instance, self._zero, pieces = instance, instance.first_day.toordinal(), instance.planned
        #: Of a row. A cast of the last day holds its carrier beyond it.
        self.row_days = days + max((piece.cure_days for piece in pieces), default=1)
        self.calendar_days = (
            self.row_days + max((piece.age_days for piece in pieces), default=0) + self._most_waiting()
        )
        self.pools = pools
        keys: list[Key] = [(p.plant.name, "pool", i) for i, p in enumerate(self.pools) if p.kind is not None]
        moulds = {piece.mould for piece in pieces}
        for plant in instance.plants:
            keys += ((plant.name, "mould", name) for name in plant.moulds or () if name in moulds)
            keys += ((plant.name, "limit", name) for name in plant.daily_limits)
        if len(keys) * self.row_days > limits.SUPPLY_CELLS:
            raise InputError(
                f"the plants have {len(keys):,} mould types, limits and carriers to count on each of "
                f"{self.row_days:,} days; the limit is {limits.SUPPLY_CELLS:,} together"
            )
        self._rows = {key: number for number, key in enumerate(keys)}
        self.first_row = 2 * len(instance.plants) * self.calendar_days
        self.cells = len(keys) * self.row_days
        self.size = self.first_row + 3 * self.cells
        self._worths = np.array(self._worth_by_row(), np.int64).reshape(-1, 1)
        #: By the address of a kind of carrier, the rows on which its casts may draw.
        self._drawn: dict[int, set[int]] = defaultdict(set)
        self._seen: set[tuple[object, ...]] = set()

    def _most_waiting(self) -> int:
        """How long after its pieces are ready a load can leave: each tier ahead of it may lose a weekend."""
        plants = self._instance.plants
        travel = max(plant.travel_days(site) for plant in plants for site in (None, *plant.transport))
        tiers = len({load.due for load in self._instance.loads if load.erection})
        return travel + 7 * (tiers + 4) + sum(len(plant.calendar.special_days) for plant in plants)

    def calendar_at(self, plant: int) -> tuple[int, int]:
        """The tables of the next working day and of the last one."""
        return 2 * plant * self.calendar_days, (2 * plant + 1) * self.calendar_days

    def row_at(self, key: Key) -> int:
        """0 for what is not limited."""
        return self.first_row + self._rows[key] * self.row_days if key in self._rows else 0

    def note_user(
        self, address: int, name: str, kind: str | None, uses: Iterable[str], moulds: Iterable[str | None]
    ) -> None:
        if (user := (address, *uses, *moulds)) in self._seen:
            return
        self._seen.add(user)
        carrier = self._instance.plant_named[name].carriers.get(kind or "")
        keys: list[Key] = [(name, "limit", own) for own in (*uses, *(carrier.uses if carrier else ()))]
        keys += ((name, "mould", own) for own in moulds if own)
        keys += ((name, "pool", i) for i, pool in enumerate(self.pools) if pool.kind == kind)
        self._drawn[address].update(self._rows[key] for key in keys if key in self._rows)

    def rows_of(self, kinds: Iterable[int]) -> Ints:
        """1 for each row on which one of them may draw."""
        drawn = np.zeros(len(self._rows), np.int64)
        drawn[[row for kind in kinds for row in self._drawn[kind]]] = 1
        return drawn

    def rows_in(self, tables: Ints) -> Ints:
        return tables[self.first_row : self.first_row + self.cells].reshape(-1, self.row_days)

    def spare_in(self, tables: Ints) -> Floats:
        """What is left in each cell, in pieces' worth."""
        return self.rows_in(tables) * (self._worths / r.WHOLE / r.PRICE_SCALE)

    def write_prices(self, tables: Ints, tolls: Floats | float, rents: Floats | float) -> None:
        """For a piece's worth, in wholes of `SHORT` and `RENT`."""
        self.rows_in(tables[self.cells :])[:] = self._worths * tolls
        self.rows_in(tables[2 * self.cells :])[:] = self._worths * rents

    def shortage(self, tables: Ints) -> int:
        """As the kernels count it."""
        left, tolls = self.rows_in(tables), self.rows_in(tables[self.cells :]) / r.PRICE_SCALE
        return int(((-left[left < 0] * tolls[left < 0]).astype(np.int64) + 1).sum())

    def _worth_by_row(self) -> list[int]:
        """What the mean piece uses counts as one piece, and so does a mould. A carrier counts as a few."""
        amounts = defaultdict(list)
        users = [own for plant in self._instance.plants for own in plant.carriers.values()]
        for uses in (*(own.uses for own in self._instance.to_cast), *(own.uses for own in users)):
            for name in filter(uses.get, uses):
                amounts[name].append(uses[name])
        units = {name: max(limit_units(sum(own) / len(own)), 1) for name, own in amounts.items()}
        whole = r.WHOLE * r.PRICE_SCALE
        worths = {"pool": _CARRIER_WORTH * whole, "mould": whole}
        return [worths.get(sort) or max(whole // units.get(str(name), 1), 1) for _, sort, name in self._rows]

    def write(self, tables: Ints) -> None:
        days = np.arange(self.calendar_days)
        for number, plant in enumerate(self._instance.plants):
            works = np.array([bool(plant.calendar.shifts_on(self._zero + day)) for day in range(len(days))])
            following, last = (tables[at : at + len(days)] for at in self.calendar_at(number))
            following[:] = np.minimum.accumulate(np.where(works, days, len(days) - 1)[::-1])[::-1]
            last[:] = np.maximum.accumulate(np.where(works, days, -1))
        self.write_prices(tables, 1, 0)
        for (name, sort, which), row in zip(self._rows, self.rows_in(tables), strict=True):
            plant = self._instance.plant_named[name]
            if isinstance(which, int):
                self._write_pool(row, which)
            elif sort == "mould":
                row[:] = (plant.moulds or {})[which]
                for away in (own for own in plant.moulds_away if own.mould == which):
                    row[self._days(0, plant.back_on(away).toordinal() - 1)] -= away.count
            else:
                self._write_limit(row, plant, which)
        self._take_history(self.rows_in(tables))

    def _take_history(self, rows: Ints) -> None:
        """It may hold more than there is."""
        carriers, moulds = held_by_history(self._instance)
        held: list[tuple[Key, date]] = [
            ((name, "mould", mould), day) for name, day, mould in moulds.elements()
        ]
        pools = {(p.plant.name, p.kind, own): i for i, p in enumerate(self.pools) for own in p.numbers}
        held += (
            ((name, "pool", pools.get((name, kind, own or 0), -1)), day) for name, kind, own, day in carriers
        )
        for key, day in held:
            if key in self._rows:
                rows[self._rows[key], day.toordinal() - self._zero] -= 1
        np.maximum(rows, 0, out=rows)

    def _days(self, first: int, last: int) -> slice:
        return slice(max(first - self._zero, 0), max(last + 1 - self._zero, 0))

    def _write_pool(self, row: Ints, number: int) -> None:
        plant, kind, numbers = self.pools[number]
        row[:] = len(numbers)
        for outage in plant.outages:
            if outage.carrier == kind and outage.number in (None, *numbers[:1]):
                row[self._days(outage.first.toordinal(), outage.last.toordinal())] = 0

    def _write_limit(self, row: Ints, plant: CastPlant, resource: str) -> None:
        limit = plant.daily_limits[resource]
        for day in range(7):
            row[day::7] = limit_units(limit.weekdays.get(WEEKDAYS[(self._zero + day - 1) % 7], limit.limit))
        for span, amount in reversed(limit.spans):
            row[self._days(span[0], span[-1])] = limit_units(amount)

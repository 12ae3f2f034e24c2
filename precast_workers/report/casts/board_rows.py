"""What the week board says: each plant's carriers down, and the days across."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from precast_workers.model.casts.figures import mean_fullness
from precast_workers.model.casts.plant import CarrierOutage, CastPlant
from precast_workers.model.casts.schedule import Pour
from precast_workers.model.messages.message import counted

#: A plant with more carriers shows a run of idle ones as one row.
_ALL_SHOWN = 24


class Cell(NamedTuple):
    #: The casts of that day. There are several in a row of own moulds, or of a whole kind.
    pours: Sequence[Pour]
    #: Such as "3 pcs" or "curing". It is one short line.
    words: str
    #: The class that shades it.
    state: str
    fullness: float | None
    marks: Sequence[str]


class Row(NamedTuple):
    name: str
    cells: Sequence[Cell]
    #: Whether it is the first of its kind.
    is_first: bool = False
    #: The kind and the number of its first carrier; None in a row of own moulds.
    carrier: tuple[str, int] | None = None


class PlantWeek:
    """`pours` are those that hold a carrier or a mould in that week."""

    def __init__(
        self, plant: CastPlant, days: Sequence[date], pours: Sequence[Pour], marks: Mapping[str, str]
    ) -> None:
        self.plant, self._days, self._marks = plant, days, marks
        self._pours: dict[str | None, list[Pour]] = defaultdict(list)
        for pour in pours:
            self._pours[pour.cast.carrier].append(pour)
        self._outages: dict[str, list[CarrierOutage]] = defaultdict(list)
        for outage in plant.outages:
            if outage.first <= days[-1] and days[0] <= outage.last:
                self._outages[outage.carrier].append(outage)
        kinds = [kind for kind, carrier in plant.carriers.items() if carrier.count or self._pours[kind]]
        self._by_kind: dict[str | None, list[Row]] = {kind: list(self._carriers(kind)) for kind in kinds}
        self._by_kind[None] = list(self._moulds())

    def rows(self, most: int | None = None) -> list[Row]:
        """To get to `most` rows, the largest kinds are each summed up in one."""
        by_kind = dict(self._by_kind)
        for kind in sorted(by_kind, key=lambda own: -len(by_kind[own])):
            if most is not None and sum(map(len, by_kind.values())) > most and len(by_kind[kind]) > 1:
                numbers = range(1, self._last_number(kind) + 1) if kind else range(0)
                by_kind[kind] = [self._row(kind, numbers, self._pours[kind])]
        return [row._replace(is_first=row is rows[0]) for rows in by_kind.values() for row in rows]

    def _last_number(self, kind: str) -> int:
        """History may still hold a carrier that the plant no longer has."""
        return max([self.plant.carriers[kind].count, *(pour.cast.number or 0 for pour in self._pours[kind])])

    def _carriers(self, kind: str) -> Iterator[Row]:
        count, by_number = self.plant.carriers[kind].count, defaultdict(list)
        for pour in self._pours[kind]:
            by_number[pour.cast.number].append(pour)
        alone = {*by_number, *(outage.number for outage in self._outages[kind])}
        if sum(carrier.count for carrier in self.plant.carriers.values()) <= _ALL_SHOWN:
            alone.update(range(1, count + 1))
        edges = {1, count + 1, *(number + step for number in alone if number for step in (0, 1))}
        for first, end in pairwise(sorted(edges)):
            if first <= count or by_number[first]:
                yield self._row(kind, range(first, end), by_number[first])

    def _moulds(self) -> Iterator[Row]:
        by_mould = defaultdict(list)
        for pour in self._pours[None]:
            by_mould[pour.pieces[0].mould or ""].append(pour)
        for mould, pours in sorted(by_mould.items()):
            yield self._row(None, range(0), pours, mould)

    def _row(self, kind: str | None, numbers: range, pours: Sequence[Pour], mould: str = "") -> Row:
        name = f"{mould} mould" if mould else "own moulds"
        if kind is not None:
            name = f"{kind} {numbers[0]}" + f"–{numbers[-1]}" * (len(numbers) > 1)
        cells = [self._cell(kind, numbers, mould, pours, day) for day in self._days]
        return Row(name, cells, carrier=None if kind is None else (kind, numbers[0]))

    def _cell(self, kind: str | None, numbers: range, mould: str, pours: Sequence[Pour], day: date) -> Cell:
        cast = [pour for pour in pours if pour.cast.date == day]
        outages = self._outages[kind] if kind else ()
        down = {own.number for own in outages if own.first <= day <= own.last}
        others = Counter(
            curing=sum(pour.cast.date < day < pour.freed for pour in pours),
            down=len(numbers) if None in down else sum(number in numbers for number in down if number),
            away=(self.plant.moulds or {}).get(mould, 0) - (self.plant.moulds_on(mould, day) or 0),
        )
        marks = [
            self._marks[own.id] for pour in cast for own in sorted(pour.cast.pieces, key=lambda p: (p.x, p.y))
        ]
        is_summed = len(numbers) > 1
        words = [counted(len(cast), "cast") if is_summed else counted(len(marks), "pc")] * bool(cast)
        words += [state if len(numbers) == 1 else f"{count:,} {state}" for state, count in (+others).items()]
        state = "cast" if cast else next(iter(+others), "" if self.plant.works_on(day) else "closed")
        return Cell(cast, ", ".join(words), state, mean_fullness(cast), () if is_summed else marks)

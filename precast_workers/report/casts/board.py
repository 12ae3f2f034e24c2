"""Sets each week's board so that it fills at most one page. Sizes are CSS pixels on A4, across."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from precast_workers.model.casts.figures import DayUse, daily_use, shipments
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.casts.schedule import Pour, Schedule
from precast_workers.report.casts.board_rows import Cell, PlantWeek, Row
from precast_workers.report.casts.lettering import ems, lines_of

#: What the title and the key leave of a page.
WIDTH, HEIGHT = 1040, 650
#: The sizes of type to try, and a line's height in ems.
_TYPE, _LEADING = (13, 12, 11, 10, 9), 1.2
#: A row's border and padding, a cell's at its sides, and a plant's row of days.
_ROW_EDGE, _CELL_EDGE, _HEAD = 3, 10, 26
_WIDEST_NAME, _TALLEST_ROW = 220, 54
#: The others are in the charts of daily use.
_MOST_RESOURCES = 4


class PlantBoard(NamedTuple):
    plant: CastPlant
    rows: Sequence[Row]
    use: Mapping[str, Sequence[DayUse]]
    #: How many loads leave on each day.
    leaving: Sequence[int]

    @property
    def totals(self) -> int:
        return len(self.use) + 1


class Board:
    """One page: a week of one plant or of several."""

    def __init__(self, monday: date, days: Sequence[date], plants: Sequence[PlantBoard]) -> None:
        self.monday, self.days, self.plants = monday, days, plants
        self._rows = [row for plant in plants for row in plant.rows]
        self._names = [row.name for row in self._rows] + [name for plant in plants for name in plant.use]
        # The largest type that shows the most marks. The smallest is only for rows that fit in no other.
        shown = {size: count for size in _TYPE[:-1] if (count := self._set_in(size)) is not None}
        self._set_in(max(shown, key=shown.__getitem__, default=_TYPE[-1]))

    def _set_in(self, size: int) -> int | None:
        """Says how many marks and families then fit; None if the rows or their first lines do not."""
        self.type, self._line = size, size * _LEADING
        widest = max(ems(name, bold=True) for name in (*self._names, "loads leaving"))
        self.name_width = round(min(widest * size + _CELL_EDGE, _WIDEST_NAME))
        self._ems = ((WIDTH - self.name_width) / len(self.days) - _CELL_EDGE) / size
        rows = [[lines_of(cell.marks, self._ems) for cell in row.cells] for row in self._rows]
        wanted = [1 + max(map(len, cells)) for cells in rows]
        for most in range(min(max(wanted), int(HEIGHT / self._line)), 0, -1):
            self._most_lines, self._used = most, self._height([min(own, most) for own in wanted])
            if self._used <= HEIGHT:
                break
        first_lines = (f"▲ {cell.words} 100%" for row in self._rows for cell in row.cells)
        if self._used > HEIGHT or max(map(ems, first_lines)) > self._ems:
            return None
        families = sum(bool(self.family(cell)) for row in self._rows for cell in row.cells)
        return families + sum(len(line) for cells in rows for own in cells for line in own[: most - 1])

    def _height(self, lines: Sequence[int]) -> float:
        totals = sum(plant.totals for plant in self.plants)
        # A long name takes further lines.
        wraps = sum(
            int(ems(name, bold=True) * self.type / (_WIDEST_NAME - _CELL_EDGE)) for name in self._names
        )
        rows = len(lines) + totals
        edges = rows * _ROW_EDGE + sum(row.is_first for row in self._rows)
        return (sum(lines) + totals + wraps) * self._line + edges + len(self.plants) * _HEAD

    @property
    def padding(self) -> float:
        """What each row may grow by, so that a small board has room for a pen."""
        return max(int((min(HEIGHT, _TALLEST_ROW * len(self._rows)) - self._used) / len(self._rows)), 0)

    def family(self, cell: Cell) -> str | None:
        """Where it fits the cell's first line."""
        family = cell.pours[0].pieces[0].family if len(cell.pours) == 1 and cell.marks else None
        return (
            family
            if family and ems(f"{family} ▲", bold=True) + ems(f"   {cell.words} 100%") <= self._ems
            else None
        )

    def marks(self, cell: Cell) -> list[str]:
        """The lines below the first. The last says how many marks found no room."""
        lines = lines_of(cell.marks, self._ems)[: self._most_lines - 1]
        while lines and (more := len(cell.marks) - sum(map(len, lines))):
            if ems(last := ", ".join([*lines[-1], f"+{more:,} more"])) <= self._ems or not lines[-1]:
                return [*map(", ".join, lines[:-1]), last] if more < len(cell.marks) else []
            lines[-1].pop()
        return list(map(", ".join, lines))


def monday_of(day: date) -> date:
    return day - timedelta(day.weekday())


def boards(schedule: Schedule, marks: Mapping[str, str]) -> Iterator[Board]:
    """For each week with a cast to come. Plants that do not fit one page together get one each."""
    held: dict[date, dict[str, list[Pour]]] = defaultdict(lambda: defaultdict(list))
    today = schedule.instance.today
    for pour in (own for own in schedule.pours if own.freed > today):
        for week in range(0, (pour.freed - monday_of(pour.cast.date)).days, 7):
            held[monday_of(pour.cast.date) + timedelta(week)][pour.cast.plant].append(pour)
    leaving = Counter((own.plant.name, own.leaves) for own in shipments(schedule))
    for monday in sorted({monday_of(pour.cast.date) for pour in schedule.coming}):
        plants = [plant for plant in schedule.instance.plants if plant.name in held[monday]]
        days = [
            day
            for day in (monday + timedelta(offset) for offset in range(7))
            if day >= today
            and any(
                own.works_on(day) or day.weekday() in own.calendar.working_weekdays or leaving[own.name, day]
                for own in plants
            )
        ]
        own_boards = []
        for plant in plants:
            resources = list(plant.daily_limits)[:_MOST_RESOURCES]
            use = {name: list(daily_use(schedule, plant, name, days)) for name in resources}
            rows = PlantWeek(plant, days, held[monday][plant.name], marks).rows(
                _most_rows([plant]) - len(use) - 1
            )
            own_boards.append(PlantBoard(plant, rows, use, [leaving[plant.name, day] for day in days]))
        if sum(len(own.rows) + own.totals for own in own_boards) <= _most_rows(plants):
            yield Board(monday, days, own_boards)
        else:
            yield from (Board(monday, days, [own]) for own in own_boards)


def _most_rows(plants: Sequence[CastPlant]) -> int:
    heads = sum(_HEAD + len(plant.carriers) + 1 for plant in plants)
    return int((HEIGHT - heads) / (_TYPE[-1] * _LEADING + _ROW_EDGE))

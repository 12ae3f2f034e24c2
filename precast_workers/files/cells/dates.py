"""Dates as people type them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from precast_workers.files.cells.numbers import describe_cell, fold_text
from precast_workers.files.containers.grid import Cell
from precast_workers.files.headers.vocabulary import match_key, split_names, words
from precast_workers.files.options import AmbiguousCell
from precast_workers.model.messages.message import Choice, Message

_MONTHS = {
    words(name)[0][:length]: number
    for names in (
        "january, february, march, april, may, june, july, august, september, october, november, december",
        "januar, februar, märz, april, mai, juni, juli, august, september, oktober, november, dezember",
        "janvier, février, mars, avril, mai, juin, juillet, août, septembre, octobre, novembre, décembre",
        "januari, februari, maart, april, mei, juni, juli, augustus, september, oktober, november, december",
        "enero, febrero, marzo, abril, mayo, junio, julio, agosto, septiembre, octubre, noviembre, diciembre",
    )
    for number, name in enumerate(split_names(names), 1)
    for length in (3, 4, None)
    if name[:length] != "jui"
} | {"mrz": 3, "maerz": 3, "mrt": 3}
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun|lun|mer|mi[eé]|jeu|jue|ven|vie|s[aá]b|sam|dim|dom)[a-z]*|[a-z]+[td]ag"
    r"|mittwoch|mardi|martes|mar(?=\.?,? \d\d?(?:[-/.]\d| [a-z]))|mo|di|mi|do|fr|sa|so|ma|wo|vr|za|zo)\.?,? "
    r"| ?(?:星期|周)[一二三四五六日天]"
)
_TIME = re.compile(
    r"(?:,? |t|(?<=日))(上午|下午)? ?(\d\d?)[:时h](\d\d)分?(?::(\d\d)(?:\.0+)?)? ?(am|pm|上午|下午|uhr|uur)?$"
)
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?) ?日?|(20\d\d)(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY, _MONTH, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?", r"(?P<month>[a-zäéû]+)", r"(?P<year>\d{4}|\d\d)"
_NAMED = [
    re.compile("[-/., ]+(?:del? )?".join(parts)) for parts in ((_DAY, _MONTH, _YEAR), (_MONTH, _DAY, _YEAR))
]
DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


class DateParser:
    """Reads the dates of one table, all with day and month in the same order."""

    def __init__(
        self, cells: Iterable[Cell], order: str | None, start: datetime | None, *, day_first: bool = False
    ) -> None:
        """`day_first` says that the table's language writes dates so."""
        self._start = start
        self._orders = {order} if order else set(DATE_ORDERS)
        texts = {_split(cell)[0] for cell in set(cells) if isinstance(cell, str)}
        clues = [readings for text in texts if _YEAR_LAST.fullmatch(text) and (readings := self._days(text))]
        common = self._orders.intersection(*clues)
        self._mixed = not common
        # Nobody writes the month first with dots.
        dotted = not any(re.match(r"\d\d?[-/]", text) for text in texts)
        if not order and "dmy" in common and (dotted or day_first):
            common -= {"mdy"}
        self._orders = common or self._orders
        #: The order that was needed and found.
        self.order = next(iter(common)) if clues and len(common) == 1 else None

    def read(self, cell: Cell) -> date | None:
        """None if the cell does not look like a date; ValueError if it does and is none, or is several."""
        if isinstance(cell, int | float) and 2e7 < cell < 2.1e7 and cell == int(cell):
            cell = str(int(cell))
        if not isinstance(cell, str):
            return cell if isinstance(cell, date) else None
        text, clock = _split(cell)
        if not _spellings(text):
            return None
        days = self._days(text)
        if not days:
            order = f" in the order {next(iter(self._orders))}" if len(self._orders) == 1 else ""
            raise ValueError(
                f"{describe_cell(cell)} is not a date{order if _YEAR_LAST.fullmatch(text) else ''}"
            )
        if self._mixed and _YEAR_LAST.fullmatch(text):
            raise ValueError(
                f"{describe_cell(cell)}: some dates here have the day first and some the month; "
                "write them all one way"
            )
        if len(set(days.values())) > 1:
            ways = [Message(f"{day.day} {day:%B %Y} (", _order_choice(key), ")") for key, day in days.items()]
            others = (Message(" or ", way) for way in ways[1:])
            raise AmbiguousCell(Message(f"{describe_cell(cell)} can be ", ways[0], *others))
        day = next(iter(days.values()))
        # Order systems write the last day of all for "no date", and 24:00 on it would overflow.
        return (
            day
            if clock is None or day == date.max
            else datetime.combine(day, time()) + _time_of_day(clock, cell)
        )

    def _days(self, text: str) -> dict[str, date]:
        days = {}
        for order, (year, month, day) in _spellings(text).items():
            if order and order not in self._orders:
                continue
            year += 2000 * (year < 100)
            # 15/03/27 is not in 2015 if the plan starts in 2027.
            if order == "ymd" and len(self._orders) > 1 and self._start and abs(year - self._start.year) > 1:
                continue
            with suppress(ValueError):
                days[order] = date(year, month, day)
        return days


def _order_choice(order: str) -> Choice:
    return Choice(f"Dates have the {DATE_ORDERS[order]}", {"date_order": order}, DATE_ORDERS[order])


def _split(cell: str) -> tuple[str, re.Match[str] | None]:
    text = _WEEKDAY.sub("", fold_text(cell)).strip()
    clock = _TIME.search(text)
    return (text[: clock.start()] if clock else text), clock


def _spellings(text: str) -> dict[str, tuple[int, int, int]]:
    """Year, month and day in each order that the text allows; under "" where order is no question."""
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
        return {"": (year, month, day)}
    if match := _YEAR_LAST.fullmatch(text):
        first, second, third = int(match[1]), int(match[3]), int(match[4])
        orders = {"dmy": (third, second, first), "mdy": (third, first, second)}
        return orders | ({"ymd": (first, second, third)} if len(match[1]) == len(match[4]) == 2 else {})
    for pattern in _NAMED:
        if (match := pattern.fullmatch(text)) and (named := _MONTHS.get(match_key(match["month"]))):
            return {"": (int(match["year"]), named, int(match["day"]))}
    return {}


def _time_of_day(clock: re.Match[str], cell: str) -> timedelta:
    hours, minutes, seconds = (int(part or 0) for part in clock.group(2, 3, 4))
    half = clock[1] or clock[5]
    if half in ("am", "pm", "上午", "下午") and hours <= 12:
        hours = hours % 12 + 12 * (half in ("pm", "下午"))
    if minutes > 59 or seconds > 59 or (hours, minutes, seconds) > (24, 0, 0):
        raise ValueError(f"{describe_cell(cell)} has no valid time of day")
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)

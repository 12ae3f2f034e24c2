"""What the floor's page shows: one station's day, with what has been booked."""

import json
from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime
from typing import NamedTuple

from precast_workers.model.taps import STATES, PlanTaps, State, Tap
from precast_workers.web.floor.lists import Group, Item, Lists, Station, Work

#: Of the earlier days' work that is not booked. The rest is reached by its days.
MOST_LEFT_OVER = 15
#: How many days with work are searched for it. An earlier day's list looks further back.
DAYS_BACK = 10


class Button(NamedTuple):
    state: State
    label: str
    #: When it was booked for, or "" if it is not.
    booked: str
    #: Without a tap, a replan has taken it so. That may be an assumption, so it still takes a tap.
    is_settled: bool


class Row(NamedTuple):
    item: Item
    buttons: list[Button]
    #: What the page sends with a tap: a `Shown`, as JSON.
    shown: str
    #: The latest state that can be taken back.
    undoes: State | None
    #: Its day, on another day's list.
    day: str = ""


class Sheet:
    def __init__(
        self,
        lists: Lists,
        station: Station,
        day: date | None,
        clock: datetime,
        fetch: Callable[[Iterable[str]], PlanTaps],
    ) -> None:
        """Without a `day`, it is of today, or else the next day with work, or else the last."""
        self.lists, self.station, days = lists, station, lists.days(station)
        self.is_under_way = lists.is_under_way(clock)
        self.today = lists.today(station.plant, clock)
        ahead = (own for own in days if own >= self.today) if self.is_under_way else self._open_days(days)
        self.day = day = day or next(ahead, days[-1] if days else max(self.today, lists.start.date()))
        self.before = max((own for own in days if own < day), default=None)
        self.after = min((own for own in days if own > day), default=None)
        #: Otherwise a tap books the moment at which it is made.
        self.books_as_planned = not self.is_under_way or day < self.today
        groups = lists.groups(station, day)
        listed = {item.work for group in groups for item in group.items}
        until = min(day, self.today) if self.is_under_way else day
        earlier = {
            work: own
            for own in [own for own in days if own < until][-DAYS_BACK:]
            for work in lists.works[station][own]
            if not (work in listed or lists.is_history(work))
        }
        self._taps = fetch({work.piece for work in (*listed, *earlier)})
        self.groups: list[tuple[Group, list[Row]]] = [
            (group, [self._row(item, day, self.books_as_planned) for item in group.items]) for group in groups
        ]
        self._add_left_over(earlier)

    def _add_left_over(self, earlier: dict[Work, date]) -> None:
        """The latest first. What is booked today stays, so that it can be taken back and no row jumps."""
        self.left_over: list[Row] = []
        left, lists, most = list[date](), self.lists, MOST_LEFT_OVER * self.is_under_way
        for work, day in reversed(earlier.items()):
            ending = self._ending(work)
            is_of_today = ending and self.is_under_way and lists.day_of(work.plant, ending.at) == self.today
            if len(left) < most and (is_of_today or not ending):
                row = self._row(lists.item(work, day), day, as_planned=False)
                self.left_over.append(row._replace(day=lists.day_name(day)))
            left += [day] * (ending is None)
        self.left_count, self.further_count = len(left), len(left[most:])
        self.further_days = list(dict.fromkeys(left[most:]))

    def _open_days(self, days: list[date]) -> Iterator[date]:
        works = self.lists.works[self.station] if days else {}
        return (day for day in days if not all(map(self.lists.is_history, works[day])))

    def _ending(self, work: Work) -> Tap | None:
        """The tap that takes it off the list. A line's work stays until it is done."""
        ends = ("done",) if work.end > work.start else STATES
        taps = self._taps.counting(work.piece)
        return next(
            (t for t in taps if t.state == "failed" or (t.stage == work.stage and t.state in ends)), None
        )

    def _row(self, item: Item, day: date, as_planned: bool) -> Row:
        work, lists, taps = item.work, self.lists, self._taps
        # A failure holds at every station.
        own = {t.state: t for t in taps.standing(work.piece) if t.stage == work.stage or t.state == "failed"}
        buttons = []
        for state, label in zip(STATES, (lists.begun_as, "Done", "Failed"), strict=True):
            booked = lists.moment_name(own[state].at, day) if state in own else ""
            buttons.append(Button(state, label, booked, taps.is_settled(work.piece, work.stage, state)))
        if any(tap in own.values() for tap in taps.impossible(work.piece)):
            item = item._replace(note="It cannot have got so far yet, so the tap does not count.")
        live = {state: tap for state, tap in own.items() if taps.is_live(work.piece, tap)}
        shown = work._asdict() | {"attempt": taps.attempt(work.piece), "as_planned": as_planned}
        shown["booked"] = {state: (tap.stage, tap.stamp) for state, tap in live.items()}
        return Row(item, buttons, json.dumps(shown), max(live, key=STATES.index, default=None))

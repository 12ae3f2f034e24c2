"""Work starts in working time, a pour fits one pour window, and curing ends in a shift (eq. 4-8)."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from precast_workers.model import limits
from precast_workers.model.calendar import Calendar
from precast_workers.model.component import Component
from precast_workers.model.flaws import Flaw
from precast_workers.model.passage import Operation, Wait
from precast_workers.model.process import Process
from precast_workers.model.rules.rule import Hold, LineSoFar, Pause, PlantKeys, Rule
from precast_workers.model.rules.workbook import Column, Help, Sheet
from precast_workers.model.station import Station, first_start
from precast_workers.model.units import DAY, HOUR, to_hours

_CLOSED = Hold("Calendar: nights, breaks and days off")
_LONG_POUR = Hold("Calendar: pour too long for the rest of the day", "hour of overtime a day", colour="grey")


class CalendarKeys(PlantKeys):
    calendar: Calendar = Calendar()


class CalendarRule(Rule[CalendarKeys]):
    key = "calendar"
    columns = (
        Column(
            "calendar.shifts",
            "shifts",
            "shifts",
            "shifts, shift, working hours, 班次",
            "08:00-12:00, 13:00-17:00",
        ),
        Column("calendar.overtime_hours", "hours", "overtime (h)", "overtime, 加班, 加班时长", 2),
        Column("calendar.workdays", "days", "workdays", "workdays, working days, 工作日", "mon-fri"),
    )
    sheets = (
        Sheet(
            "Holidays",
            "holidays, 节假日",
            "calendar.holidays",
            (Column("date", "date", "date", "date, holiday, day, 日期", needed=True),),
            samples=((date(2027, 3, 26),),),
            named_rows=False,
        ),
    )
    help = (
        Help(
            "Plants", "shifts, workdays", "As 08:00-12:00, 13:00-17:00 and mon-fri. One row for each plant."
        ),
        Help("Plants", "overtime", "How long a pour may run on after the last shift."),
    )
    cause = "calendar"
    has_gaps = True
    only_delays = True

    @staticmethod
    def plant_flaws(process: Process, plant: CalendarKeys) -> Iterator[Flaw]:
        path, holidays = ("calendar", "holidays"), plant.calendar.holidays
        if holidays and process.start is None:
            yield Flaw(path, "are dates, which need the instance to have a 'start'")
        elif any((day - process.origin.date()).days * 24 > limits.HOURS for day in holidays):
            yield Flaw(path, f"{max(holidays)} is more than a century after the start")
        if plant.calendar.dates and process.start is None:
            yield Flaw(("calendar", "dates"), "need the instance to have a 'start'")
            return
        for days in plant.calendar.dates or ():
            if (date.fromisoformat(days[-10:]) - process.origin.date()).days * 24 > limits.HOURS:
                yield Flaw(("calendar", "dates", days), "is more than a century after the start")

    @staticmethod
    def lost_time(process: Process, plant: CalendarKeys, components: Sequence[Component]) -> int:
        return DAY * len(plant.calendar.special_days) if plant.calendar.dates else 0

    @staticmethod
    def can_make(process: Process, plant: CalendarKeys, component: Component) -> bool:
        return process.longest_pour(component) <= plant.calendar.longest_pour

    @staticmethod
    def why_no_plant(process: Process, plants: Sequence[CalendarKeys], component: Component) -> Flaw:
        pour = process.longest_pour(component)
        stage = next(stage for stage in process.continuous_stages if component.seconds[stage] == pour)
        window = max(plant.calendar.longest_pour for plant in plants) / HOUR
        week = " of an ordinary week" if any(plant.calendar.dates for plant in plants) else ""
        cause = f"a pour of {to_hours(pour):g} h fits no pour window{week}; the longest is {window:g} h"
        return Flaw(("hours", stage), cause)

    @staticmethod
    def summary(plant: CalendarKeys) -> Iterator[str]:
        calendar = plant.calendar
        shifts = ", ".join(f"{start}-{end}" for start, end in calendar.shifts)
        days = "every day" if len(set(calendar.workdays)) == 7 else "on " + ", ".join(calendar.workdays)
        yield f"works {shifts} {days}; overtime {calendar.overtime_hours:g} h"
        if calendar.holidays:
            yield "holidays " + ", ".join(map(str, calendar.holidays))

    def __init__(self, line: LineSoFar[CalendarKeys]) -> None:
        super().__init__(line)
        self._kinds = [stage.kind for stage in self.process.stages]

    def acts_on(self, stage: int) -> bool:
        return True

    def earliest(self, component: Component, station: Station, ready: int) -> int:
        if station.kind == "curing":
            return self.working_time.next_open_or_closing(ready)
        seconds = component.seconds[station.stage]
        return first_start(station.kind, self.working_time, self.pour_windows, ready, seconds)

    def hold(self, component: Component, stage: int, wait: Wait) -> Hold:
        if self._kinds[stage] == "continuous" and self.pour_windows.next_open(wait.start) < wait.end:
            return _LONG_POUR
        return _CLOSED

    def pauses(self, component: Component, station: Station, operation: Operation) -> Iterator[Pause]:
        start, end, _ = operation
        if closed := end - start - self.working_time.seconds_between(start, end):
            yield Pause(_CLOSED, closed, 0)

    def one_more(self, hold: Hold) -> dict[str, Any]:
        calendar = self.plant.calendar
        return {"calendar": calendar.model_copy(update={"overtime_hours": calendar.overtime_hours + 1})}

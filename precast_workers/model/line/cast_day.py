"""What a cast plan counts on, of a component that is one of its casts."""

from datetime import date

from pydantic import Field

from precast_workers.model.calendars.calendar import Calendar
from precast_workers.model.calendars.dates import hours_until
from precast_workers.model.fields import Record
from precast_workers.model.process import Process
from precast_workers.model.units import to_seconds


class CastDay(Record):
    day: date = Field(description="It is poured on this day.")
    stripped: date = Field(description="It is stripped by the end of this one.")

    def limits(self, process: Process, calendar: Calendar) -> tuple[int, int]:
        """The last seconds of those two days' work, overtime included."""
        pour, strip = (
            to_seconds(hours_until(day, process.origin, [calendar], "after overtime"))
            for day in (self.day, self.stripped)
        )
        return pour, strip

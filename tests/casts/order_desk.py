"""Replans without a search: each plan casts every piece alone, on a day that is given."""

from dataclasses import dataclass, field

import pytest

from precast_workers.files.containers.detection import Document
from precast_workers.files.options import ReadContext, ReadOptions
from precast_workers.files.readers.cast_orders import cast_orders_in, read_pins, read_shifts_of_sites
from precast_workers.model.casts.instance import CastInstance, parse_cast_instance
from precast_workers.model.casts.replan.situation import prepare
from precast_workers.model.casts.schedule import Schedule
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, as_flags
from tests.casts.hand_plans import cast, march
from tests.casts.reading_support import CastDesk

PLANT = """
start = "2027-03-01T07:00"
truck.weight = 10
[norms.wall]
carrier = "table"
family = ["grade", "thickness"]
weight = { per = { length = 1 } }
uses.labour = { fixed = 1, per = { weight = 2 } }
[norms.plain]
carrier = "table"
length = 4
weight = 4
[norms.stair]
mould = "stair"
cure_days = 2
[[plants]]
calendar.workdays = ["mon", "tue", "wed", "thu", "fri"]
carriers.table = { count = 99, length = 12 }
"""


def table(headings, *rows):
    """Cells are parted by commas. Every row is of the type "plain", unless there is a column for that."""
    typed = "" if "type" in headings.split(",") else ",plain"
    return "\n".join([headings + ",type" * bool(typed), *(row + typed for row in rows)])


@dataclass
class Morning:
    """`days` has the day of March on which a piece is cast. Any other is cast in May."""

    instance: CastInstance
    days: dict
    rescheduling: object = None
    unpinned: object = None
    notices: list = field(default_factory=list)
    #: In place of the casts that `days` gives.
    casts: list | None = None

    @property
    def schedule(self):
        instance, first = self.instance, (self.instance.today - march(0)).days
        days = {own.id: self.days.get(own.id, 0) for own in instance.to_cast}
        casts = [cast(day if day >= first else max(64, first), id_) for id_, day in days.items()]
        return Schedule(instance, self.casts or [*instance.past_casts, *casts])

    @property
    def loads(self):
        return {load.name: [piece.id for piece in load.pieces] for load in self.instance.loads}

    @property
    def to_cast(self):
        return [piece.id for piece in self.instance.to_cast]

    def __getitem__(self, id_):
        return self.instance.by_id[id_]

    def told(self, words):
        return any(words in Message(notice).worded(as_flags) for notice in self.notices)

    def replan(self, day, pin=(), shift=(), finished_rows=None, **changes):
        """The instance goes through its file's form, as it does from one morning to the next."""
        notices, instance = [], self.instance
        for name in changes.keys() & {"book", "add", "update"}:
            given = changes[name]
            context = ReadContext(f"{name}.csv", ReadOptions(finished_rows=finished_rows), notices.append)
            content = given if isinstance(given, str) else Document(given)
            changes[name] = cast_orders_in(content, context, instance, partial=name == "update")
        changes |= {"pins": read_pins(instance, pin, None), "shifts": read_shifts_of_sites(instance, shift)}
        new = prepare(instance, self.schedule.plan, march(day), notify=notices.append, **changes)
        stored = parse_cast_instance(new.instance.to_data())
        return Morning(stored, self.days, new.rescheduling, new.unpinned, notices)

    def problem(self, day, **changes):
        with pytest.raises(InputError) as caught:
            self.replan(day, **changes)
        return "\n".join(own.worded(as_flags) for own in caught.value.messages)


@pytest.fixture
def read(tmp_path):
    """Reads a first order book. The keywords are the days on which its pieces are cast."""
    return lambda book, plant=PLANT, **days: Morning(
        CastDesk(tmp_path).read(book, plant=plant), {id_.replace("_", "-"): day for id_, day in days.items()}
    )

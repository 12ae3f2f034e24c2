"""The rows of a progress table, checked against the running plan."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from precast_workers.model.line.instance import Instance
from precast_workers.model.line.plan import list_ids
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.messages.errors import InputError, did_you_mean
from precast_workers.model.messages.message import (
    Message,
    Option,
    counted,
    in_reading_order,
    problem,
    some_of,
    warning,
)
from precast_workers.model.units import to_hours


class Booking(NamedTuple):
    """What the floor says of one operation. Times are seconds from hour 0."""

    id: str
    stage: int
    start: int | None = None
    end: int | None = None
    seconds_left: int | None = None
    station: int | None = None
    plant: str | None = None
    #: Where it stands in the user's file.
    place: str = ""
    #: With a number, `id` is a mark, and so many of its pieces are meant.
    pieces: int | None = None
    #: Whether a row without times says that they are done.
    is_done: bool = False

    @property
    def has_begun(self) -> bool:
        return (self.start, self.end, self.seconds_left) != (None, None, None)


class Bookings(NamedTuple):
    rows: Sequence[Booking]
    source: str = "progress"
    #: What was wrong with the rows that could not be read, to be told together with the rest.
    problems: Sequence[str] = ()


def by_component(
    bookings: Bookings, running: Timetable, now: int, notify: Callable[[str], None]
) -> dict[str, dict[int, Booking]]:
    """One booking for each component and stage. Refuses what cannot be true."""
    instance, source = running.instance, bookings.source
    planned = {id_: name for name, ids in running.sequences.items() for id_ in ids}
    rows = list(_of_present_pieces(bookings, instance, notify))
    named = {row.id: row.plant for row in rows if row.plant and row.has_begun}
    homes = planned | {id_: plant for id_, plant in named.items() if plant in running.lines}
    problems = [problem(row.place, cause) for row in rows for cause in _faults(row, running, homes, now)]
    if bookings.problems or problems:
        raise InputError(*in_reading_order([*bookings.problems, *problems]))

    grouped: dict[str, dict[int, list[Booking]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        grouped[row.id][row.stage].append(row._replace(plant=homes[row.id]))
    groups = [group for own in grouped.values() for group in own.values()]
    joined = {id_: {stage: _joined(group) for stage, group in own.items()} for id_, own in grouped.items()}
    furthest = {
        id_: max((s for s, row in own.items() if row.has_begun), default=-1) for id_, own in joined.items()
    }
    unended = [row for own in joined.values() for row in own.values() if row.end is None]
    for found, what in (
        (
            [group[0] for group in groups if len(set(map(_times, group))) > 1],
            "in several rows, taken from the first start to the last end",
        ),
        (
            [row for row in unended if row.stage < furthest[row.id]],
            "without an end, taken as done because a later stage has begun",
        ),
        ([row for row in unended if row.stage > furthest[row.id]], "without times, taken as not begun"),
        (
            [row for row in unended if row.stage == furthest[row.id] and row.start is None],
            "with hours left and no start, taken as under way; clear the hours left if that is wrong",
        ),
        ([row for row in rows if (row.start or 0) < 0 or (row.end or 0) < 0], "before hour 0"),
    ):
        if found:
            names = some_of(f"{row.id} at {instance.stages[row.stage].name}" for row in found)
            notify(f"{source}: {counted(len(found), 'operation')} {what}: {names}")
    return joined


def _times(row: Booking) -> tuple[int | None, int | None]:
    return row.start, row.end


def _of_present_pieces(
    bookings: Bookings, instance: Instance, notify: Callable[[str], None]
) -> Iterator[Booking]:
    """A floor's export may go on listing a piece that has failed since, or that was left out as finished."""
    forgotten = set(instance.history.forgotten if instance.history else ())
    failed_at = {
        failure.recast_as: failure.at for failure in sorted(instance.failed.values(), key=lambda own: own.at)
    }
    old: dict[str, list[str]] = defaultdict(list)
    for row in bookings.rows:
        began = row.end if row.start is None else row.start
        if row.id in forgotten and not row.has_begun:
            cause = (
                f"{row.id!r} has been left out as finished; if it is still to be made, order it again with "
            )
            notify(warning(problem(row.place, cause, Option("add"))))
        elif row.id in forgotten:
            old["finished and left out earlier"].append(row.id)
        elif row.id in failed_at and began is not None and to_hours(began) < failed_at[row.id]:
            old["from before they failed inspection"].append(row.id)
        else:
            yield row
    for why, ids in old.items():
        notify(f"{bookings.source}: skipped the rows of {list_ids(list(dict.fromkeys(ids)))}, {why}")


def _faults(row: Booking, running: Timetable, homes: dict[str, str], now: int) -> Iterator[str]:
    instance = running.instance

    def moment(seconds: int) -> str:
        return instance.describe_moment(to_hours(seconds))

    for name, time in (("starts", row.start), ("ends", row.end)):
        if time is not None and time > now:
            hint = "; leave the end empty while it is under way" * (name == "ends")
            yield Message(
                f"{name} at {moment(time)}, which is after ", Option("at"), f", {moment(now)}{hint}"
            )
            break
    if row.start is not None and row.end is not None and row.end < row.start:
        yield f"ends at {moment(row.end)}, before it starts at {moment(row.start)}"
    if row.id not in instance.by_id:
        hint = did_you_mean(row.id, instance.by_id)
        if any(piece.id == row.id for piece in instance.on_hold):
            hint = " in the plan, since it is on hold; lift the hold in a replan first"
        elif any(order.mark == row.id for order in instance.orders):
            hint = "; for a mark, say in a column 'done' how many of its pieces"
        yield f"there is no component {row.id!r}{hint}"
    elif row.plant is not None and row.plant not in running.lines:
        yield f"there is no plant {row.plant!r}{did_you_mean(row.plant, running.lines)}"
    elif row.plant not in (None, homes[row.id]) and row.has_begun:
        yield f"has {row.id!r} at plant {row.plant!r}, and another row has it at {homes[row.id]!r}"
    elif row.station is not None and row.stage != instance.curing_stage:
        count = len(running.lines[homes[row.id]].stations[row.stage])
        if not 1 <= row.station <= count:
            name = instance.stages[row.stage].name
            yield f"names station {row.station}, but {name!r} has {counted(count, 'station')}"


def _joined(rows: list[Booking]) -> Booking:
    """An operation may be booked in pieces, such as one for each shift."""
    if len(begun := [row for row in rows if row.has_begun]) < 2:
        return (begun or rows)[0]
    starts = [row.start for row in begun if row.start is not None]
    ends = [row.end for row in begun if row.end is not None]
    # A row that only books the start is closed by one that books an end after it.
    unclosed = [
        row for row in begun if row.end is None and (not ends or row.start is None or row.start >= max(ends))
    ]
    last = unclosed[-1] if unclosed else next(row for row in begun if row.end == max(ends))
    return last._replace(start=min(starts, default=None))

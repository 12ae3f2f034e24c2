"""Freezes what has started, applies the changes to the order book, and builds the baseline."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from math import isfinite
from typing import Any

from precast_workers.model import limits
from precast_workers.model.dates import as_date, hours_until
from precast_workers.model.errors import InputError, did_you_mean
from precast_workers.model.flaws import KeyPath
from precast_workers.model.instance import Instance
from precast_workers.model.option_names import option
from precast_workers.model.orders import Orders
from precast_workers.model.parsing import describe_place, parse_instance
from precast_workers.model.plan import HeldUntil, Sequences, SequencesLike, check_sequences
from precast_workers.model.result import Plan, Rescheduling, Result
from precast_workers.model.timetable import Line, Timetable
from precast_workers.model.units import HOUR, to_hours, to_seconds

_NONE = Orders()


def running_plan(
    running: Result | Instance,
    pick: int | None,
    sequence: SequencesLike | None,
    notify: Callable[[str], None],
) -> tuple[Instance, Sequences, HeldUntil]:
    """The plan that was meant. Where none is named, the paper's rule takes the one with most idle time."""
    instance = running.instance if isinstance(running, Result) else running
    if instance is None:
        raise InputError("the result carries no instance")
    if sequence is not None:
        if pick is not None:
            raise InputError(f"give {option('pick')} or {option('sequence')}, not both")
        return instance, check_sequences(instance, sequence), {}
    if not isinstance(running, Result):
        raise InputError(f"say which plan is running: give a result, or {option('sequence')}")
    if not running.front:
        raise InputError("the result has no plan yet")
    plans = running.front if pick is None else [running.pick(pick)]
    candidates = [
        (instance, check_sequences(instance, plan.sequences, "the running plan"), plan.held_until or {})
        for plan in plans
    ]
    if len(candidates) == 1:
        return candidates[0]
    idle = [sum(Timetable.of(*candidate).idle_seconds()) for candidate in candidates]
    chosen = idle.index(max(idle))
    notify(
        f"No plan was picked, so plan {chosen + 1} of {len(plans)} counts as running: it has the most "
        f"idle time ({to_hours(idle[chosen]):g} h), which is the paper's rule. "
        f"Name another with {option('pick')}."
    )
    return candidates[chosen]


def match_order_book(
    result: Result, instance: Instance, notify: Callable[[str], None], *, result_name: str, book_name: str
) -> Result:
    """`result` with the order book that it was made for. Refuses an `instance` that has changed since."""
    if result.instance is None:
        return result.model_copy(update={"instance": instance})
    if result.instance.to_data() | {"name": None} != instance.to_data() | {"name": None}:
        # The result of a reschedule is expected to differ from the file that the chain began with.
        if result.rescheduling is None:
            if result.notice and _differs_only_in_reading(result.instance, instance):
                notify(
                    f"Using the order book in {result_name}, as it was read then, in place of {book_name}."
                )
                return result
            raise InputError(
                f"{result_name} was made for another order book than {book_name} holds now. Give the result "
                f"file as {option('file', on_command_line='INSTANCE')}, and the changes with "
                f"{option('add')}, {option('drop')} and {option('update')}"
            )
        notify(
            f"Using the order book in {result_name}, which has the earlier changes, in place of {book_name}."
        )
    return result


def _differs_only_in_reading(stored: Instance, book: Instance) -> bool:
    """Whether the correction of night shifts can explain all that differs.

    It moves the start and the end of a day's work, and with them a date without a time, by less than a day.
    """

    def without_reading(instance: Instance) -> dict[str, Any]:
        data = instance.model_dump(exclude={"name": True, "components": {"__all__": {"due", "release"}}})
        for plant in data["plants"]:
            plant["calendar"]["shifts"] = sorted(plant["calendar"]["shifts"])
        return data

    return without_reading(stored) == without_reading(book) and all(
        (old.due is None) == (new.due is None)
        and max(abs((old.due or 0) - (new.due or 0)), abs(old.release - new.release)) < 24
        for old, new in zip(stored.components, book.components, strict=True)
    )


def read_moment(instance: Instance, at: float | str | date, place: str = "") -> float:
    """Hours from hour 0. A date alone means the start of that day's work."""
    place = place or f"{option('at')} {at}"
    try:
        if (moment := as_date(at)) is None:
            hours = float(str(at))
        elif instance.start is None:
            raise InputError(f"{place}: a date needs the instance to have a 'start'; give hours instead")
        else:
            calendars = (plant.calendar for plant in instance.plants)
            hours = hours_until(moment, instance.start, calendars, "start")
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{place}: must be hours, or a local date such as 2027-03-02T10:30") from None
    if not (isfinite(hours) and 0 <= hours <= limits.HOURS):
        raise InputError(f"{place}: must lie between hour 0 and hour {limits.HOURS:,}")
    return hours


def prepare(
    instance: Instance,
    sequences: Sequences,
    at: float,
    *,
    add: Orders = _NONE,
    drop: Iterable[str] = (),
    update: Orders = _NONE,
    freeze: float = 0,
    held_until: HeldUntil | None = None,
    just_in_time: bool = False,
) -> tuple[Instance, Rescheduling]:
    """The merged instance, and the situation at hour `at` of the running plan `sequences`.

    Its holds stay with the frozen components, and in a baseline that is `just_in_time` with the others too.
    """
    if not 0 <= freeze <= limits.HOURS:
        raise InputError(f"{option('freeze')} {freeze}: must lie between 0 and {limits.HOURS:,} hours")
    running = Timetable.of(instance, sequences, held_until)
    now = to_seconds(at)
    starts = {passage.component.id: passage.start for passage in running.passages}
    locked = {id_: start for id_, start in starts.items() if start < now + to_seconds(freeze)}
    dropped = list(dict.fromkeys(drop))
    _check_changes(instance, locked, now, add, dropped, update)

    merged = _merge(instance, add, set(dropped), update)
    started = {id_ for id_, start in locked.items() if start < now}
    data = merged.to_data()
    for row in data["components"]:
        if row["id"] not in started and row.get("release", 0) < now / HOUR:
            row["release"] = now / HOUR
    merged = parse_instance(data, "the changed order book")

    added = [component for component in merged.components if component.id not in instance.by_id]
    kept_holds = {id_: hour for id_, hour in running.held_until.items() if just_in_time or id_ in locked}
    return merged, Rescheduling(
        at=at,
        freeze=freeze,
        frozen={name: [id_ for id_ in ids if id_ in locked] for name, ids in sequences.items()},
        added=[component.id for component in added],
        dropped=dropped,
        updated=[_id(row) for row in update.rows],
        running=Plan.of(running),
        previous_instance=instance,
        baseline=Plan.of(_baseline(merged, sequences, kept_holds)),
        idle_hours=[to_hours(seconds) for seconds in running.idle_seconds()],
        rush_hours=[to_hours(sum(c.seconds[stage] for c in added)) for stage in range(len(merged.stages))],
    )


def _id(row: object) -> str:
    return str(row.get("id", "")) if isinstance(row, Mapping) else ""


def _place(orders: Orders, index: int, *rest: str | int) -> str:
    path = ("components", index, *rest)
    located = orders.locate and orders.locate(path)
    return located or describe_place(orders.source, path, {"components": orders.rows})


def _check_changes(
    instance: Instance, locked: dict[str, int], now: int, add: Orders, dropped: list[str], update: Orders
) -> None:
    problems = [
        f"{_place(add, index, 'id')}: {_id(row)!r} is already in the order book; "
        f"change it with {option('update')}"
        for index, row in enumerate(add.rows)
        if _id(row) in instance.by_id
    ]
    changes = [(option("drop"), id_) for id_ in dropped]
    changes += [(_place(update, index, "id"), _id(row)) for index, row in enumerate(update.rows)]
    seen = set()
    for place, id_ in changes:
        if id_ not in instance.by_id:
            problems.append(f"{place}: there is no component {id_!r}{did_you_mean(id_, instance.by_id)}")
        elif id_ in seen:
            problems.append(f"{place}: component {id_!r} is dropped or updated more than once")
        elif id_ in locked and locked[id_] < now:
            problems.append(f"{place}: component {id_!r} already started, at hour {to_hours(locked[id_]):g}")
        elif id_ in locked:
            problems.append(
                f"{place}: component {id_!r} starts at hour {to_hours(locked[id_]):g}, inside the freeze; "
                f"shorten {option('freeze')} to change it"
            )
        seen.add(id_)
    if problems:
        raise InputError(*problems)


def _merge(instance: Instance, add: Orders, dropped: set[str], update: Orders) -> Instance:
    data = instance.to_data()
    updates = {_id(row): index for index, row in enumerate(update.rows)}
    rows: list[Mapping[str, Any]] = []
    origins: dict[int | str, tuple[Orders, int]] = {}
    for row in data["components"]:
        if row["id"] in updates:
            origins[len(rows)] = update, updates[row["id"]]
            rows.append(_updated(row, update.rows[updates[row["id"]]]))
        elif row["id"] not in dropped:
            rows.append(row)
    origins |= {len(rows) + index: (add, index) for index in range(len(add.rows))}

    def locate(path: KeyPath) -> str | None:
        return _place(*origins[path[1]], *path[2:]) if len(path) > 1 and path[1] in origins else None

    return parse_instance(data | {"components": [*rows, *add.rows]}, "the changed order book", locate)


def _updated(row: Mapping[str, Any], change: Mapping[str, Any]) -> dict[str, Any]:
    merged = {**row, **change}
    if isinstance(hours := change.get("hours"), list | tuple) and len(hours) == len(row["hours"]):
        merged["hours"] = [old if new is None else new for old, new in zip(row["hours"], hours, strict=True)]
    if isinstance(uses := change.get("uses"), Mapping):
        merged["uses"] = {**row.get("uses", {}), **uses}
    return merged


def _baseline(merged: Instance, running: Sequences, held_until: HeldUntil) -> Timetable:
    """The running plan, with each newcomer at the end of the plant where it costs least."""
    lines = {plant.name: Line(merged, plant) for plant in merged.plants}
    placed = set()
    for name, ids in running.items():
        for component in (merged.by_id[id_] for id_ in ids if id_ in merged.by_id):
            # An update may have ruled out the plant that it was planned for.
            if any(plant.name == name for plant in merged.plants_for(component)):
                lines[name].append(component, to_seconds(held_until.get(component.id, 0)))
                placed.add(component.id)
    for component in merged.components:
        if component.id not in placed:
            tries = {
                plant.name: lines[plant.name].try_next(component) for plant in merged.plants_for(component)
            }
            lines[min((p.cost_units, p.end, name) for name, p in tries.items())[2]].append(component)
    return Timetable(lines)

"""Puts a replan together: the history, the changed plants and order book, and the baseline."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from precast_workers.model.line.baseline import carried_on
from precast_workers.model.line.history import BegunComponent, History
from precast_workers.model.line.instance import Instance, Plant, parse_instance
from precast_workers.model.line.plan import HeldUntil, Sequences, list_ids
from precast_workers.model.line.replan.bookings import Bookings
from precast_workers.model.line.replan.dates import holds_that_stay, must_wait, promises
from precast_workers.model.line.replan.expected import as_planned, changeovers_begun
from precast_workers.model.line.replan.lag import lags
from precast_workers.model.line.replan.moves import moved_components
from precast_workers.model.line.replan.order_changes import OrderBookEdit
from precast_workers.model.line.replan.past import Past, with_trips
from precast_workers.model.line.replan.plant_changes import PlantChanges, changed_plants, without_past
from precast_workers.model.line.replan.removals import failed_piece, to_forget
from precast_workers.model.line.replan.reported import as_reported
from precast_workers.model.line.result import Plan, Rescheduling
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.messages.errors import InputError, PrecastError, did_you_mean
from precast_workers.model.messages.message import Message, Option, problem, warning
from precast_workers.model.orders.book_edit import check_limits_on_moves
from precast_workers.model.orders.order import Orders
from precast_workers.model.process import Process
from precast_workers.model.units import HOUR, to_hours, to_money, to_seconds

_NO_ORDERS, _SAME_PLANTS = Orders(), PlantChanges()
_SOURCE = "the changed order book"


def prepare(
    instance: Instance,
    sequences: Sequences,
    at: float,
    *,
    progress: Bookings | None = None,
    plants: PlantChanges = _SAME_PLANTS,
    book: Orders | None = None,
    add: Orders = _NO_ORDERS,
    drop: Iterable[str] = (),
    update: Orders = _NO_ORDERS,
    recast: Iterable[str] = (),
    forget_before: float | None = None,
    freeze: float = 0,
    max_moves: int | None = None,
    held_until: HeldUntil | None = None,
    just_in_time: bool | None = None,
    enquiry: bool = False,
    notify: Callable[[str], None] = lambda _: None,
) -> tuple[Instance, Rescheduling]:
    """The changed instance, and the situation at hour `at` of the running plan `sequences`.

    Its holds stay. `just_in_time` leaves those of unfrozen components to the search, and False lifts them.
    With `enquiry`, `add` is what a promise is asked about.
    """
    _check_settings(instance, at, freeze, max_moves, forget_before)
    running, now = Timetable.of(instance, sequences, held_until), to_seconds(at)
    previous, instance = instance, instance.replaced(**plants.reading) if plants.reading else instance
    begun = as_planned(running, now) if progress is None else as_reported(running, progress, now, notify)
    begun = with_trips(previous, begun)
    behind = None if progress is None else lags(running, begun, now)
    soon = _inside_freeze(running, begun, at, freeze) if freeze else {}
    recast = list(dict.fromkeys(recast))
    past = Past(previous, at, (record for record in begun if record.id not in recast))
    pieces, begun = _fail(instance, begun, recast, now)

    edit = OrderBookEdit(instance, at, {record.id: record for record in begun}, soon, notify)
    if book is not None:
        edit.take_book(book)
    edit.drop(drop)
    edit.update(update)
    ordered = set(edit.rows)
    edit.add(add)
    if edit.problems:
        raise InputError(*edit.problems)
    asked = edit.rows.keys() - ordered - edit.held if enquiry else set()
    if enquiry:
        _check_enquiry(asked, instance, add.source)
    edit.rows.update(pieces)

    new_plants, read_back = changed_plants(instance, plants, at, {record.plant for record in begun}, notify)
    forgotten: set[str] = set()
    if forget_before is not None:
        # What an operation under way has left to do depends on the calendar since its start.
        since = min([forget_before, *(record.starts[-1] for record in begun if record.is_under_way)])
        new_plants = [without_past(plant, instance, since) for plant in new_plants]
        now_there = instance.model_copy(update={"plants": tuple(new_plants)})
        forgotten = to_forget(now_there, begun, to_seconds(forget_before), now, edit.floor.recasts, notify)
    edit.forget(record.id for record in begun if record.id in forgotten)
    cost = sum((past.passages[id_].cost for id_ in forgotten & past.passages.keys()), Fraction())
    history = History(
        at=at,
        begun=tuple(record for record in begun if record.id not in forgotten),
        changeovers_from={
            id_: hour for id_, hour in changeovers_begun(running, now).items() if id_ not in recast
        },
        forgotten=tuple(edit.forgotten),
        forgotten_projects=_projects(instance, list(edit.forgotten)),
        forgotten_cost=round(
            to_money(cost) + (instance.history.forgotten_cost if instance.history else 0), 4
        ),
    )
    # Otherwise the frozen components' sequence gives their times, and older releases can read the result.
    is_needed = (
        bool(instance.history or recast or forgotten)
        or progress is not None
        or tuple(new_plants) != instance.plants
        or any(plant.changeover for plant in new_plants)
    )
    ahead = {name: [id_ for id_ in ids if id_ not in recast] for name, ids in sequences.items()}
    begun_ahead = {name: [id_ for id_ in ids if id_ in history.by_id] for name, ids in ahead.items()}
    merged = _merged(instance, edit, new_plants, history, with_history=is_needed)
    if altered := past.altered_in(Timetable.of(merged, begun_ahead, running.held_until)):
        edit.take_back(altered)
        said = (
            f"{list_ids(altered)}: only the labels change, since what has happened keeps its times and cost"
        )
        notify(warning(said) if set(altered) & set(edit.updated) else said)
        edit.updated = [id_ for id_ in edit.updated if id_ not in altered]
        merged = _merged(instance, edit, new_plants, history, with_history=True)
    if merged.history:
        merged = _with_stations_settled(merged, running)

    waiting = must_wait(running, merged, now, {*history.by_id, *recast})
    soon = {id_: start for id_, start in soon.items() if id_ not in waiting}
    holds = {id_: hour for id_, hour in running.held_until.items() if id_ in soon or id_ in history.by_id}
    others = running.held_until if just_in_time and not enquiry else holds_that_stay(running, merged, at)
    kept = {
        i: hour for i, hour in others.items() if not (i in holds or i in waiting or just_in_time is False)
    }
    # An enquiry goes last, where it holds nobody up.
    rest = sorted(merged.components, key=lambda c: (c.id in asked, waiting.get(c.id, 0)))
    baseline = carried_on(merged, ahead, holds | kept, waiting, rest)
    if altered := past.altered_in(baseline):
        raise PrecastError(f"internal error: the replan would change the past of {list_ids(altered)}")
    frozen = _frozen(baseline, ahead, history, soon)
    if previous.promised or edit.dated:
        promised = promises(previous, Timetable.of(merged, frozen, holds), edit.dated, notify)
        merged = merged.model_copy(update={"promised": promised})
        if newly := [id_ for id_ in promised if id_ not in previous.promised]:
            notify(f"The dates of {list_ids(newly)} count as promised, since no late cost came with them.")
    was_held = {component.id for component in previous.on_hold}
    new = [
        c for c in merged.components if c.id in recast or (c.id not in instance.by_id and c.id not in pieces)
    ]
    added = [c.id for c in new if c.id not in recast and c.id not in was_held]
    before = Rescheduling(
        at=at,
        freeze=freeze,
        frozen=frozen,
        added=added,
        enquiry=[id_ for id_ in added if id_ in asked] if asked and asked != set(added) else None,
        dropped=edit.dropped,
        updated=edit.updated if book is None else _changed(instance, merged, at),
        recast=[id_ for id_ in recast if id_ in merged.by_id] or None,
        waiting=[*waiting, *(c.id for c in new if c.id in was_held)] or None,
        put_on_hold=[c.id for c in merged.on_hold if c.id not in was_held] or None,
        kept_holds=None if just_in_time else kept or None,
        forgotten=len(forgotten) or None,
        read_back=read_back or None,
        max_moves=max_moves,
        progress=behind,
        running=Plan.of(running),
        previous_instance=previous,
        baseline=Plan.of(baseline),
        idle_hours=[to_hours(seconds) for seconds in running.idle_seconds()],
        rush_hours=[to_hours(sum(c.seconds[stage] for c in new)) for stage in range(len(merged.stages))],
    )
    if (
        max_moves is not None
        and len(forced := moved_components(before.movable, baseline.sequences)) > max_moves
    ):
        raise InputError.saying(
            Option("max_moves"),
            f" {max_moves}: {list_ids(forced)} can no longer be made at the plant that they were "
            f"planned for, which takes {len(forced)} moves",
        )
    return merged, before


def check_moment(instance: Instance, at: float, made_at: float = 0) -> None:
    """Time cannot run backwards along a chain of plans."""
    if at < (made_at := max(made_at, instance.history.at if instance.history else 0)):
        raise InputError.at(
            Option("at"),
            f"{instance.describe_moment(at)} lies before {instance.describe_moment(made_at)}, when "
            "this plan was made. If that was a mistake, go on from the result or job before it",
        )


def _check_settings(
    instance: Instance, at: float, freeze: float, max_moves: int | None, forget_before: float | None
) -> None:
    check_moment(instance, at)
    check_limits_on_moves(freeze, max_moves)
    if forget_before is not None and forget_before > at:
        raise InputError.at(
            Option("forget_before"), f"{instance.describe_moment(forget_before)} lies after ", Option("at")
        )


def _check_enquiry(ids: set[str], instance: Instance, source: str) -> None:
    if not ids:
        raise InputError(f"{source}: the enquiry has no component to make")
    if known := sorted(ids & {component.id for component in instance.pieces}):
        raise InputError(f"{source}: the running plan has {list_ids(known)}; an enquiry needs ids of its own")


def _projects(instance: Instance, ids: list[str]) -> dict[str, str] | None:
    known = instance.projects()
    return {id_: project for id_ in ids if (project := known.get(id_))} or None


def _inside_freeze(
    running: Timetable, begun: list[BegunComponent], at: float, freeze: float
) -> dict[str, int]:
    """The starts of the components that are next, if the running plan goes on from the history."""
    history = History(at=at, begun=tuple(begun), changeovers_from=changeovers_begun(running, to_seconds(at)))
    going_on = Timetable.of(
        running.instance.model_copy(update={"history": history}), running.sequences, running.held_until
    )
    until = to_seconds(at) + to_seconds(freeze)
    return {
        p.component.id: p.start
        for p in going_on.passages
        if p.start < until and p.component.id not in history.by_id
    }


def _fail(
    instance: Instance, begun: list[BegunComponent], recast: Sequence[str], now: int
) -> tuple[dict[str, Mapping[str, Any]], list[BegunComponent]]:
    """The rows of the failed pieces, and the history with them in place of the components to recast."""
    by_id = {record.id: record for record in begun}
    rows: dict[str, Mapping[str, Any]] = {}
    problems: list[str] = []
    for id_ in recast:
        if instance.history and id_ in instance.history.forgotten:
            problems.append(
                Message(f"{id_!r} has been left out as finished; order it again with ", Option("add"))
            )
        elif id_ not in instance.by_id:
            problems.append(f"there is no component {id_!r}{did_you_mean(id_, instance.by_id)}")
        elif id_ not in by_id:
            problems.append(f"component {id_!r} has not begun, so it cannot have failed")
        elif failure := by_id[id_].failed:
            problems.append(f"{id_!r} is a failed piece; its place was taken by {failure.recast_as!r}")
        else:
            taken = instance.by_id.keys() | rows.keys()
            piece, by_id[id_] = failed_piece(instance, instance.by_id[id_], by_id[id_], now, taken)
            rows[piece.id] = piece.model_dump(mode="json", exclude_defaults=True)
    if problems:
        raise InputError(*(problem(Option("recast"), cause) for cause in problems))
    return rows, list(by_id.values())


def _merged(
    instance: Instance,
    edit: OrderBookEdit,
    plants: list[Plant],
    history: History,
    *,
    with_history: bool,
) -> Instance:
    if edit.rows.keys() <= edit.held:
        raise InputError(f"{_SOURCE}: has no component left")
    for begun in history.begun:
        if edit.rows[begun.id].get("plant") not in (None, begun.plant):
            edit.rows[begun.id] = {**edit.rows[begun.id], "plant": begun.plant}
    kept = {*Process.model_fields, "columns", "norms", "cast_days"}
    data = instance.model_dump(mode="json", include=kept) | {
        **edit.to_data(),
        "plants": [_with_past_trips(plant, instance, history) for plant in plants],
        "history": history if with_history else None,
    }
    merged = parse_instance(data, _SOURCE, edit.locate)
    hour = to_seconds(history.at) / HOUR
    components = [
        c if c.id in history.by_id or c.release >= hour else c.model_copy(update={"release": hour})
        for c in merged.components
    ]
    return parse_instance(data | {"components": components, "on_hold": merged.on_hold}, _SOURCE)


def _with_past_trips(plant: Plant, instance: Instance, history: History) -> Plant:
    """A new plant file need not name the sites that have had all their components."""
    old = next((own.transport for own in instance.plants if own.name == plant.name), {})
    finished = (begun.id for begun in history.at_plant(plant.name) if len(begun.ends) == len(instance.stages))
    sites = {instance.by_id[id_].site for id_ in finished if id_ in instance.by_id}
    trips = {site: trip for site, trip in old.items() if site in sites and site not in plant.transport}
    return plant.model_copy(update={"transport": plant.transport | trips})


def _with_stations_settled(merged: Instance, running: Timetable) -> Instance:
    """A begun component keeps its planned stations only if it then ends no later than planned."""
    assert merged.history is not None
    planned = {passage.component.id: passage.end for passage in running.passages}
    ends = {passage.component.id: passage.end for passage in Timetable.of(merged, {}).passages}
    records = {
        record.id: record.model_copy(update={"stations": record.stations[: len(record.starts)]})
        if ends[record.id] > planned.get(record.id, 0)
        else record
        for record in merged.history.begun
    }
    return merged.replaced(history=merged.history.replaced(begun=[records[id_] for id_ in ends]))


def _changed(old: Instance, new: Instance, at: float) -> list[str]:
    def facts(instance: Instance, id_: str) -> dict[str, Any]:
        component = instance.by_id[id_]
        release = max(to_seconds(component.release), to_seconds(at))
        return component.model_dump(exclude={"labels"}) | {"release": release}

    return [id_ for id_ in new.by_id if id_ in old.by_id and facts(old, id_) != facts(new, id_)]


def _frozen(baseline: Timetable, running: Sequences, history: History, soon: Mapping[str, int]) -> Sequences:
    """A component inside the freeze is free after all if its plant can no longer make it."""
    frozen = {}
    for name, ids in baseline.sequences.items():
        staying = soon.keys() & running.get(name, ())
        frozen[name] = [id_ for id_ in ids if id_ in history.by_id or id_ in staying]
    return frozen

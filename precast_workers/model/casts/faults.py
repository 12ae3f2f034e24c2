"""Whether a works could make a plan. Every plan passes here before a user sees it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from precast_workers.model.casts.fields import millimetres
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.plan import Cast
from precast_workers.model.casts.plant import Carrier
from precast_workers.model.casts.schedule import Pour, Schedule, held_by_history
from precast_workers.model.casts.ways import room_on
from precast_workers.model.messages.message import some_of
from precast_workers.model.units import limit_units, use_units


def listing_faults(instance: CastInstance, casts: Sequence[Cast]) -> Iterator[str]:
    """Without these, the casts have a `Schedule`."""
    listed, wanted = (
        Counter(p.id for cast in casts for p in cast.pieces),
        Counter(p.id for p in instance.planned),
    )
    for ids, cause in ((wanted - listed, "no cast has {}"), (listed - wanted, "the casts have {} too often")):
        if ids:
            yield cause.format(some_of(map(repr, ids)))
    if (
        instance.history
        and tuple(cast for cast in casts if cast.date < instance.today) != instance.past_casts
    ):
        yield f"its casts before {instance.today} are not those of the history"
    for cast in (own for own in casts if not instance.history or own.date >= instance.today):
        plant = instance.plant_named.get(cast.plant)
        if plant is None or not cast.pieces:
            yield f"{_name(cast)}: {'is empty' if plant else 'there is no such plant'}"
        elif cast.carrier is not None:
            carrier = plant.carriers.get(cast.carrier)
            if carrier is None or not 1 <= (cast.number or 0) <= carrier.count:
                yield f"{_name(cast)}: there is no such carrier"
        if not instance.first_day <= cast.date < date(9900, 1, 1):
            yield f"{_name(cast)}: lies outside the plan's days"


def schedule_if_sound(instance: CastInstance, casts: Sequence[Cast]) -> Schedule | None:
    """For casts that were planned for other plants."""
    if any(listing_faults(instance, casts)) or any(faults(schedule := Schedule(instance, casts))):
        return None
    return schedule


def faults(schedule: Schedule) -> Iterator[str]:
    """History breaks no rule."""
    for pour in schedule.coming:
        yield from (f"{_name(pour.cast)}: {cause}" for cause in cast_faults(pour))
    yield from _of_days(schedule)
    for key, where in (("cast_with", id), ("load", lambda pour: pour.cast.plant)):
        places = defaultdict(set)
        for piece in schedule.instance.to_cast:
            places[getattr(piece, key)].add(where(schedule.pour_of[piece.id]))
        yield from (f"{key} {name!r} is split" for name, own in places.items() if name and len(own) > 1)


def cast_faults(pour: Pour) -> Iterator[str]:
    cast, plant = pour.cast, pour.plant
    if not plant.works_on(cast.date):
        yield "is on a day without shifts"
    if len({piece.family for piece in pour.pieces}) > 1:
        yield "mixes families"
    if len(pour.pieces) > ((pour.carrier.piece_limit or len(pour.pieces)) if pour.carrier else 1):
        yield "has too many pieces"
    if cast.carrier and any(plant.is_down(cast.carrier, cast.number or 0, day) for day in pour.held_days):
        yield "its carrier is down"
    facts = {"cast_on": cast.date, "cast_at": f"{cast.carrier} {cast.number}", "plant": cast.plant}
    for piece in pour.pieces:
        if cast.carrier not in (piece.carriers or [None]):
            yield f"{piece.id!r} may not use this carrier"
        if cast.date < (piece.release or date.min):
            yield f"{piece.id!r} is not yet released"
        yield from (
            f"{piece.id!r} breaks its {k}"
            for k, fact in facts.items()
            if getattr(piece, k) not in (None, fact)
        )
    if pour.carrier and pour.carrier.length:
        yield from _of_layout(pour, pour.carrier)


def _of_layout(pour: Pour, carrier: Carrier) -> Iterator[str]:
    (length, width), gap, boxes = room_on(carrier), millimetres(carrier.gap), []
    for piece, placed in zip(pour.pieces, pour.cast.pieces, strict=True):
        if placed.turned and not (piece.turn and carrier.width):
            yield f"{piece.id!r} may not be turned"
        sizes = (
            millimetres(piece.length or 0) + gap,
            millimetres(piece.width or 0) + gap if carrier.width else 1,
        )
        along, across = sizes[::-1] if placed.turned else sizes
        x, y = millimetres(placed.x), millimetres(placed.y)
        if min(x, y) < 0 or x + along > length or y + across > width:
            yield f"{piece.id!r} lies over the edge"
        boxes.append((x, x + along, y, y + across, piece.id))
    beside: list[tuple[int, int, int, int, str]] = []
    for box in sorted(boxes):
        beside = [own for own in beside if own[1] > box[0]]
        yield from (
            f"{own[4]!r} and {box[4]!r} are too close"
            for own in beside
            if own[2] < box[3] and box[2] < own[3]
        )
        beside.append(box)


def _of_days(schedule: Schedule) -> Iterator[str]:
    pours, (taken, held) = schedule.coming, held_by_history(schedule.instance)
    used, moulds = Counter[tuple[str, date, str]](), Counter[tuple[str, date, str]]()
    for pour in pours:
        cast, days = pour.cast, pour.held_days
        slots = {(cast.plant, cast.carrier, cast.number, day) for day in days if cast.carrier}
        if slots & taken:
            yield f"{_name(cast)}: the carrier is not free"
        taken |= slots
        moulds.update((cast.plant, day, piece.mould) for piece in pour.pieces if piece.mould for day in days)
        for uses in (pour.carrier.uses if pour.carrier else {}, *(piece.uses for piece in pour.pieces)):
            for resource in uses.keys() & pour.plant.daily_limits.keys():
                used[cast.plant, cast.date, resource] += use_units(uses[resource])
    plants = {pour.cast.plant: pour.plant for pour in pours}
    for (name, day, mould), count in moulds.items():
        if (there := plants[name].moulds_on(mould, day)) is not None and count + held[
            name, day, mould
        ] > there:
            yield f"{day} at {name!r}: too few moulds {mould!r}"
    for (name, day, resource), units in used.items():
        if units > limit_units(plants[name].daily_limits[resource].on(day)):
            yield f"{day} at {name!r}: over its limit of {resource}"


def _name(cast: Cast) -> str:
    return f"{cast.date} at {cast.plant!r}" + f", {cast.carrier} {cast.number}" * bool(cast.carrier)

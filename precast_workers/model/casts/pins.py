"""Says why a lot that is pinned to a day finds no room beside the other pins."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.casts.schedule import held_by_history
from precast_workers.model.casts.ways import kinds_for
from precast_workers.model.messages.message import and_list, some_of
from precast_workers.model.units import limit_units, use_units

Lot = Sequence[Piece]


def clash(lot: Lot, rivals: Sequence[Lot], instance: CastInstance) -> str | None:
    """Of pins that cannot all be kept. None if there is only a lot without a day."""
    plants, days = instance.plants, held_days(lot)
    carriers, moulds = held_by_history(instance)
    curing = {own[-1] for own in carriers} | {own[1] for own in moulds}
    beside = [*map(_pinned, rivals), *["the casts that are still curing"] * bool(days & curing)]
    if not (days and beside):
        return None
    cause = "no plant was found with the carriers, moulds and limits for them all"
    if len(plants) == 1 and (over := next(_over_limits(lot, rivals, plants[0]), None)):
        cause, beside = over, beside[: len(rivals)] or beside
    elif len(plants) == 1:
        cause = next(_causes(lot, [own for own in rivals if held_days(own)], plants[0]))
    elif not all(piece.plant for own in (lot, *rivals) for piece in own):
        cause += ". If you know which plant makes each, pin that too"
    return f"pins clash: {_pinned(lot)} has no room beside {some_of(beside, 50)}: {cause}"


def _same_day(lot: Lot, rivals: Sequence[Lot]) -> list[Lot]:
    return [own for own in rivals if min(held_days(own), default=None) == min(held_days(lot))]


def _over_limits(lot: Lot, rivals: Sequence[Lot], plant: CastPlant) -> Iterator[str]:
    day, same_day = min(held_days(lot)), _same_day(lot, rivals)
    for resource, limit in plant.daily_limits.items():
        users = [own for own in (lot, *same_day) if any(piece.uses.get(resource) for piece in own)]
        amounts = [piece.uses.get(resource, 0) for own in users for piece in own]
        if lot in users[:1] and sum(map(use_units, amounts)) > limit_units(limit.on(day)):
            yield f"they use {sum(amounts):.12g} of {resource}, and the limit is {limit.on(day):.12g}"


def _causes(lot: Lot, rivals: Sequence[Lot], plant: CastPlant) -> Iterator[str]:
    """The certain ones first."""
    kinds, same_day = list(filter(None, kinds_for(lot))), _same_day(lot, rivals)
    for mould in filter(None, dict.fromkeys(piece.mould for piece in lot)):
        users = [own for own in rivals if any(piece.mould == mould for piece in own)]
        held = Counter(d for own in (lot, *users) for p in own if p.mould == mould for d in held_days(own))
        for own in sorted(held_days(lot)):
            if (there := plant.moulds_on(mould, own)) is not None and held[own] > there:
                yield f"they hold {held[own]} of the mould {mould!r} on {own}, and there are {there}"
    pin = next(filter(None, (piece.cast_at for piece in lot)), None)
    on_it = [own for own in rivals if pin and any(piece.cast_at == pin for piece in own)]
    if any(own not in same_day for own in on_it):
        yield f"{pin} would still be held by the earlier cast"
    if any(own[0].family != lot[0].family for own in on_it):
        yield "they differ in family, and so cannot share a cast"
    carriers = [plant.carriers[kind] for kind in kinds if kind in plant.carriers]
    limits = [name for name in plant.daily_limits if any(own.uses.get(name) for own in carriers)]
    cause = f"no way was found to fit them on the {' or '.join(kinds) or 'moulds'} that the plant has"
    yield cause + f", within the {and_list(limits)} that each cast takes" * bool(limits)


def held_days(lot: Lot) -> set[date]:
    days = range(max(piece.cure_days for piece in lot))
    return {piece.cast_on + timedelta(day) for piece in lot if piece.cast_on for day in days}


def _pinned(lot: Lot) -> str:
    pins = dict.fromkeys(str(own) for piece in lot for own in (piece.cast_on, piece.cast_at) if own)
    return f"{' with '.join(repr(piece.id) for piece in lot)} ({', '.join(pins)})"

"""Says why a lot that is pinned to a day finds no room beside the other pins."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.casts.ways import kinds_for
from precast_workers.model.messages.message import and_list, some_of
from precast_workers.model.units import limit_units, use_units

Lot = Sequence[Piece]


def clash(lot: Lot, others: Sequence[Lot], plants: Sequence[CastPlant]) -> str | None:
    """None if no other pin is in its way."""
    rivals = [own for own in others if _held_days(own) & _held_days(lot)]
    if not rivals:
        return None
    causes = _causes(lot, rivals, plants[0]) if len(plants) == 1 else iter(())
    unproven = "no plant was found with the carriers, moulds and limits for them all"
    is_free = len(plants) > 1 and not all(piece.plant for own in (lot, *rivals) for piece in own)
    named, cause = next(
        causes, (rivals, unproven + ". If you know which plant makes each, pin that too" * is_free)
    )
    return f"pins clash: {_pinned(lot)} has no room beside {some_of(map(_pinned, named), 20)}: {cause}"


def _causes(lot: Lot, rivals: Sequence[Lot], plant: CastPlant) -> Iterator[tuple[Sequence[Lot], str]]:
    """The certain ones first, each with the rivals that it is about."""
    day, kinds = min(_held_days(lot)), list(filter(None, kinds_for(lot)))
    same_day = [own for own in rivals if min(_held_days(own)) == day]
    for resource, limit in plant.daily_limits.items():
        users = [own for own in (lot, *same_day) if any(piece.uses.get(resource) for piece in own)]
        amounts = [piece.uses.get(resource, 0) for own in users for piece in own]
        if lot in users[:1] and sum(map(use_units, amounts)) > limit_units(limit.on(day)):
            yield users[1:], f"they use {sum(amounts):g} of {resource}, and the limit is {limit.on(day):g}"
    for mould in filter(None, dict.fromkeys(piece.mould for piece in lot)):
        users = [own for own in rivals if any(piece.mould == mould for piece in own)]
        held = Counter(d for own in (lot, *users) for p in own if p.mould == mould for d in _held_days(own))
        for own in sorted(_held_days(lot)):
            if (there := plant.moulds_on(mould, own)) is not None and held[own] > there:
                yield users, f"they hold {held[own]} of the mould {mould!r} on {own}, and there are {there}"
    pin = next(filter(None, (piece.cast_at for piece in lot)), None)
    on_it = [own for own in rivals if pin and any(piece.cast_at == pin for piece in own)]
    if curing := [own for own in on_it if own not in same_day]:
        yield curing, f"{pin} would still be held by the earlier cast"
    if strangers := [own for own in on_it if own[0].family != lot[0].family]:
        yield strangers, "they differ in family, and so cannot share a cast"
    carriers = [plant.carriers[kind] for kind in kinds if kind in plant.carriers]
    limits = [name for name in plant.daily_limits if any(own.uses.get(name) for own in carriers)]
    cause = f"no way was found to fit them on the {' or '.join(kinds) or 'moulds'} that the plant has"
    named = [own for own in rivals if set(kinds_for(own)) & set(kinds)] or rivals
    yield named, cause + f", within the {and_list(limits)} that each cast takes" * bool(limits)


def _held_days(lot: Lot) -> set[date]:
    days = range(max(piece.cure_days for piece in lot))
    return {piece.cast_on + timedelta(day) for piece in lot if piece.cast_on for day in days}


def _pinned(lot: Lot) -> str:
    pins = dict.fromkeys(str(own) for piece in lot for own in (piece.cast_on, piece.cast_at) if own)
    return f"{' with '.join(repr(piece.id) for piece in lot)} ({', '.join(pins)})"

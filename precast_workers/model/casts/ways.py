"""The ways in which a lot can be cast, and the reason where it has none."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from precast_workers.model.casts.fields import millimetres
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.plant import Carrier, CastPlant
from precast_workers.model.messages.errors import did_you_mean
from precast_workers.model.units import limit_units, use_units


class Way(NamedTuple):
    plant: CastPlant
    #: None for a piece in its own mould.
    kind: str | None


def footprints(piece: Piece, carrier: Carrier) -> list[tuple[int, int]]:
    """How it may lie on a carrier with a length: along and across, in mm with the gap, unturned first."""
    gap, length = millimetres(carrier.gap), millimetres(piece.length or 0)
    across = millimetres(piece.width or 0) + gap if carrier.width else 1
    sizes = [(length + gap, across), *([(across, length + gap)] * bool(piece.turn and carrier.width))]
    room = room_on(carrier)
    return [size for size in sizes if size[0] <= room[0] and size[1] <= room[1]]


def room_on(carrier: Carrier) -> tuple[int, int]:
    """With one gap added, so that pieces which carry their gap with them may touch."""
    gap = millimetres(carrier.gap)
    return millimetres(carrier.length or 0) + gap, millimetres(carrier.width) + gap if carrier.width else 1


def kinds_for(lot: Sequence[Piece]) -> list[str | None]:
    """Those that all its pieces name, and their pins allow."""
    kinds: list[str | None] = [*lot[0].carriers] or [None] * (len(lot) == 1)
    for piece in lot:
        pin = piece.pinned_carrier
        kinds = [k for k in kinds if k in (piece.carriers or [None]) and (pin is None or pin[0] == k)]
    return kinds


def obstacle(lot: Sequence[Piece], way: Way, day: date | None = None) -> str | None:
    """Why the lot cannot be cast so, even in an empty plant. How several pieces would lie is not tried."""
    return next(_obstacles(lot, *way, next((piece.cast_on for piece in lot if piece.cast_on), day)), None)


def _obstacles(lot: Sequence[Piece], plant: CastPlant, kind: str | None, day: date | None) -> Iterator[str]:
    carrier = None if kind is None else plant.carriers.get(kind)
    if kind is not None:
        if carrier is None or not carrier.count:
            yield f"there is no carrier {kind!r}"
            return
        yield from _misfits(lot, kind, carrier)
    if day and not plant.works_on(day):
        yield f"the day of its cast, {day:%A} {day}, is no working day"
    moulds = Counter(piece.mould for piece in lot if piece.mould) if plant.moulds is not None else {}
    for mould, needed in moulds.items():
        if needed > (there := plant.moulds_on(mould, day or date.max) or 0):
            has = f"there are only {there}" if there else "there is none"
            has += did_you_mean(mould, plant.moulds or ()) * (mould not in (plant.moulds or ()))
            yield f"it needs {needed} mould {mould!r}{f' on {day}' * bool(day)}, and {has}"
    if kind is not None and day:
        yield from _outages(lot, plant, kind, day)
    for resource, limit in plant.daily_limits.items():
        amounts = [piece.uses.get(resource, 0) for piece in lot]
        amounts.append(carrier.uses.get(resource, 0) if carrier else 0)
        if any(amounts):
            most = limit.on(day) if day else plant.highest_limits[resource]
            if sum(map(use_units, amounts)) > limit_units(most):
                with_cast = f" with its {kind}" if amounts[-1] else ""
                when = f"on {day}" if day else "on the best day"
                uses = f"{sum(amounts):.12g} of {resource}{with_cast}"
                yield f"it uses {uses}, and the limit is {most:.12g} {when}"


def _misfits(lot: Sequence[Piece], kind: str, carrier: Carrier) -> Iterator[str]:
    if len(lot) > (carrier.piece_limit or len(lot)):
        yield f"a {kind} takes at most {carrier.piece_limit} of its {len(lot)} pieces"
    size = " x ".join(f"{own:g}" for own in (carrier.length, carrier.width) if own)
    for piece in lot:
        if (pin := piece.pinned_carrier) and pin[1] > carrier.count:
            yield f"there is no {piece.cast_at}, since the last is {kind} {carrier.count}"
        if missing := [
            key for key in ("length", "width") if getattr(carrier, key) and not getattr(piece, key)
        ]:
            yield f"it has no {' or '.join(missing)}, which a {kind} needs"
        elif carrier.length and not footprints(piece, carrier):
            own = f"{piece.length:g}" + (f" x {piece.width:g}" if carrier.width else "")
            hint = (
                ", unless it may turn" if footprints(piece.model_copy(update={"turn": True}), carrier) else ""
            )
            yield f"{own} m does not fit a {kind} of {size} m{hint}"
    if carrier.length and len(lot) > 1:
        length, width = room_on(carrier)
        if (
            sum(along * across for piece in lot for along, across in footprints(piece, carrier)[:1])
            > length * width
        ):
            yield f"its {len(lot)} pieces do not fit one {kind} of {size} m"


def _outages(lot: Sequence[Piece], plant: CastPlant, kind: str, day: date) -> Iterator[str]:
    held = [day + timedelta(offset) for offset in range(max(piece.cure_days for piece in lot))]
    pin = next(filter(None, (piece.pinned_carrier for piece in lot)), None)
    numbers = [pin[1]] if pin else range(1, plant.carriers[kind].count + 1)
    if all(any(plant.is_down(kind, number, own) for own in held) for number in numbers):
        yield f"{f'{kind} {pin[1]}' if pin else f'every {kind}'} is down while a cast of {day} would hold it"


def need_dates(lots: Iterable[Sequence[Piece]], plants: Sequence[CastPlant]) -> Iterator[bool]:
    """For each lot, whether only certain dates can take it: by a pin, or by their higher limits."""
    is_dated = any(limit.dates for plant in plants for limit in plant.daily_limits.values())
    for lot in lots:
        yield any(piece.cast_on for piece in lot) or (is_dated and not _has_usual_day(lot, plants))


def _has_usual_day(lot: Sequence[Piece], plants: Sequence[CastPlant]) -> bool:
    """Whether an ordinary week has a day with high enough limits, in whichever way the lot is cast."""
    for plant in plants:
        for kind in kinds_for(lot) if plant.daily_limits else ():
            carrier = plant.carriers.get(kind or "")
            users = [piece.uses for piece in lot] + ([carrier.uses] if carrier else [])
            fitting = (
                [
                    sum(use_units(own.get(name, 0)) for own in users) <= limit_units(most)
                    for most in plant.usual_limits(limit)
                ]
                for name, limit in plant.daily_limits.items()
            )
            if not any(map(all, zip(*fitting, strict=True))):
                return False
    return True

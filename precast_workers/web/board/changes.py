"""The changes that a planner has gathered on the board, as the request of a replan."""

import json
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from precast_workers.model import limits
from precast_workers.model.casts.day_names import long_day_name
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.replan.order_inputs import Pin, Shift
from precast_workers.model.fields import Name, Record
from precast_workers.model.messages.errors import InputError
from precast_workers.model.orders.order import OnePiece
from precast_workers.model.parsing import parse

_SOURCE = "the list of changes"
_NEEDED = {"pin": ("pieces", "day"), "shift": ("site", "days")}
_STATUSES = {"hold": "hold", "release": "open"}


class Change(Record):
    kind: Literal["pin", "unpin", "hold", "release", "shift"]
    pieces: tuple[Name, ...] = Field((), max_length=limits.COMPONENTS)
    day: date | None = None
    #: Such as "table 2".
    carrier: Name | None = None
    plant: Name | None = None
    #: An erection.
    site: Name | None = None
    days: Annotated[int, Field(gt=-limits.CAST_DAYS, lt=limits.CAST_DAYS)] = 0

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if lacking := [key for key in _NEEDED.get(self.kind, ("pieces",)) if not getattr(self, key)]:
            raise ValueError(f"lacks its {' and '.join(lacking)}")
        return self


class Wishes(Record):
    """What the board sends to have its changes tried."""

    #: Of the running plan that the planner saw.
    digest: str
    changes: tuple[Change, ...] = Field(min_length=1)
    keeps_today: bool = False

    @classmethod
    def read(cls, body: bytes) -> Self:
        try:
            data = json.loads(body)
        except (ValueError, RecursionError):
            raise InputError(f"{_SOURCE}: cannot be read; reload the board") from None
        return parse(cls, data, _SOURCE)


def as_request(changes: Sequence[Change], instance: CastInstance) -> dict[str, Any]:
    if problems := list(dict.fromkeys(cause for own in changes for cause in _problems(own, instance))):
        raise InputError(*problems)
    named = [(own, OnePiece(id_)) for own in changes for id_ in own.pieces]
    return {
        "pin": [
            Pin(f"The pin of {id_}", id_, own.day, own.carrier, own.plant)
            for own, id_ in named
            if own.kind == "pin"
        ],
        "unpin": [id_ for own, id_ in named if own.kind == "unpin"],
        "update": [{"id": id_, "status": _STATUSES[own.kind]} for own, id_ in named if own.kind in _STATUSES],
        "shift": [Shift(f"The shift of {own.site}", own.site, own.days) for own in changes if own.site],
    }


def _problems(change: Change, instance: CastInstance) -> Iterator[str]:
    """Changes outlast the plan on which they were made."""
    plants = [own for own in instance.plants if change.plant in (None, own.name)]
    for id_ in change.pieces:
        piece = instance.by_id.get(id_)
        if piece is None or piece.status not in ("open", "hold"):
            yield f"{id_} is no longer to be cast in the running plan."
        elif change.day and plants and not any(own.works_on(change.day) for own in plants):
            yield f"The pin of {id_}: the plant does not work on {long_day_name(change.day)}."


def check_holds(changes: Sequence[Change], changed: CastInstance) -> None:
    """A replan passes over a hold that it cannot take, and here that is all that was asked."""
    recasts = set(changed.history.failed.values() if changed.history else ())
    held = (id_ for own in changes if own.kind == "hold" for id_ in own.pieces)
    if problems := [
        f"{id_} cannot be held: it {'replaces a failed piece' if id_ in recasts else 'is cast already'}."
        for id_ in held
        if changed.by_id[id_].status != "hold"
    ]:
        raise InputError(*problems)

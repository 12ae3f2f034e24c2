"""The rows of a progress table, filled in with what the running cast plan expects."""

from collections.abc import Iterable
from typing import Any

from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.plan import Cast

#: Those of a table without rows.
CAST_KEYS = ("id", "cast_on", "cast_at", "load", "size")


def cast_progress_rows(instance: CastInstance, casts: Iterable[Cast]) -> list[dict[str, Any]]:
    """A failed piece has none, since nothing about it can be corrected."""
    failed = instance.history.failed if instance.history else {}
    return [
        {"id": piece.id, "cast_on": cast.date, "cast_at": cast.carrier and f"{cast.carrier} {cast.number}"}
        | ({"plant": cast.plant} if len(instance.plants) > 1 else {})
        | {"load": piece.load, "size": _size(piece.length, piece.width)}
        for cast in casts
        for piece in (instance.by_id[placed.id] for placed in cast.pieces if placed.id not in failed)
    ]


def _size(*sides: float | None) -> str | None:
    return " x ".join(f"{side:g}" for side in sides if side) + " m" if any(sides) else None

"""The rows of a progress table, filled in with what the running cast plan expects."""

from collections.abc import Iterable
from typing import Any

from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.replan.bookings import Booking

#: Those of a table without rows.
CAST_KEYS = ("id", "cast_on", "cast_at", "load", "size")


def cast_progress_rows(instance: CastInstance, rows: Iterable[Booking]) -> list[dict[str, Any]]:
    """A failed piece has none, since nothing about it can be corrected."""
    failed = instance.history.failed if instance.history else {}
    return [
        {"id": piece.id, "cast_on": row.day, "cast_at": row.carrier}
        | ({"plant": row.plant} if len(instance.plants) > 1 else {})
        | {"load": piece.load, "size": _size(piece.length, piece.width)}
        for row, piece in ((own, instance.by_id[own.id]) for own in rows if own.id not in failed)
    ]


def _size(*sides: float | None) -> str | None:
    return " x ".join(f"{side:g}" for side in sides if side) + " m" if any(sides) else None

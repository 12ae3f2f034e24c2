"""The pieces on hold, and the day by which each must be released."""

from datetime import date, timedelta
from typing import NamedTuple

from precast_workers.model.casts.lead_time import last_day_to_cast
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.casts.schedule import Schedule
from precast_workers.model.casts.ways import Way, kinds_for, obstacle


class Held(NamedTuple):
    piece: Piece
    #: That of its load, once all of the load is released.
    due: date | None
    #: The last working day on which casting it still makes that date. It takes room for granted.
    release_by: date | None
    #: Why there is no such day, or why it cannot be kept.
    note: str | None


def held_pieces(schedule: Schedule) -> list[Held]:
    """The most urgent first."""
    instance = schedule.instance
    made_at = {own.load.pieces[0].load: own.plant for own in schedule.deliveries if own.load.planned}
    dues: dict[str | None, date] = {}
    for piece in instance.components:
        if piece.load and piece.due and piece.status != "cancelled":
            dues[piece.load] = min(piece.due, dues.get(piece.load, date.max))
    held = []
    for piece in instance.components:
        if piece.status == "hold":
            plants = [made_at[piece.load]] if piece.load and piece.load in made_at else list(instance.plants)
            held.append(_held(piece, dues.get(piece.load, piece.due), plants, instance.today))
    return sorted(held, key=lambda own: own.release_by or date.max)


def _held(piece: Piece, due: date | None, plants: list[CastPlant], start: date) -> Held:
    if due is None:
        return Held(piece, None, None, "it has no due date")
    days = [
        last_day_to_cast(
            plant, due - timedelta(plant.travel_days(piece.site)), piece.cure_days, piece.age_days
        )
        for plant in plants
        if piece.plant in (None, plant.name)
        and any(obstacle([piece], Way(plant, kind)) is None for kind in kinds_for([piece]))
    ]
    if not days:
        return Held(piece, due, None, "as it stands, it cannot be cast" + " with its load" * bool(piece.load))
    notes = (
        (start, "that day has passed"),
        (piece.release, "its release date is later"),
        (piece.cast_on, "it is pinned to a later day"),
    )
    return Held(piece, due, max(days), next((note for day, note in notes if day and day > max(days)), None))

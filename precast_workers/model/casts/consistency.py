"""What is wrong between the parts of a cast plan's instance."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from precast_workers.model import limits
from precast_workers.model.casts.history import CastHistory
from precast_workers.model.casts.loads import Load, consignments_of, lots_of
from precast_workers.model.casts.piece import PINS, Piece
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.casts.ways import Way, kinds_for, obstacle
from precast_workers.model.messages.errors import Flaw, KeyPath, did_you_mean
from precast_workers.model.messages.message import some_of

#: Further ones would only repeat them, and take long to find.
_MOST_FLAWS = 200
_SPLIT = "Give them separate loads, or in a table without loads, their plants"


class Consistency:
    def __init__(
        self, start: date, plants: Sequence[CastPlant], pieces: Sequence[Piece], history: CastHistory | None
    ) -> None:
        self._start, self._plants, self._pieces, self._history = start, plants, pieces, history
        self._made = history.cast_of if history else {}
        self._to_cast = [piece for piece in pieces if piece.status == "open" and piece.id not in self._made]
        self._index = {piece.id: index for index, piece in enumerate(pieces)}

    def flaws(self, loads: Sequence[Load]) -> list[Flaw]:
        """Each step takes the one before it for granted."""
        for step in (self._of_parts(), self._of_groups(loads), self._of_ways(loads)):
            if found := [flaw for flaw, _ in zip(step, range(_MOST_FLAWS), strict=False)]:
                return found
        return []

    def _at(self, piece: Piece, *key: str) -> KeyPath:
        return "components", self._index[piece.id], *key

    def _of_parts(self) -> Iterator[Flaw]:
        names = [plant.name for plant in self._plants]
        used = {name for piece in self._to_cast for name, amount in piece.uses.items() if amount}
        for index, plant in enumerate(self._plants):
            if names.index(plant.name) != index:
                yield Flaw(("plants", index, "name"), f"{plant.name!r} is given twice")
            for path, cause in _plant_flaws(plant, used if len(names) == 1 else set()):
                yield Flaw(("plants", index, *path), cause)
        kinds, seen = {kind for plant in self._plants for kind in plant.carriers}, set()
        for index, piece in enumerate(self._pieces):
            if piece.id in seen:
                yield Flaw(("components", index, "id"), f"{piece.id!r} is given twice")
            seen.add(piece.id)
            for key, cause in self._piece_flaws(piece, names, kinds):
                yield Flaw(("components", index, key), cause)
        if self._history:
            yield from self._of_history(self._history)
        elif not self._to_cast:
            yield Flaw(("components",), "has no piece to cast; all are in stock, on hold or cancelled")

    def _of_history(self, history: CastHistory) -> Iterator[Flaw]:
        if not 0 <= (history.at - self._start).days < limits.CAST_DAYS:
            yield Flaw(("history", "at"), f"must lie within {limits.CAST_DAYS:,} days from the start")
        plants, planned = (
            {own.name: own for own in self._plants},
            {p.id for p in self._pieces if p.status == "open"},
        )
        for index, cast in enumerate(history.casts):
            at = "history", "casts", index
            if cast.date >= history.at or cast.date.year < 1900 or not cast.pieces:
                yield Flaw(at, f"must have pieces, and lie before {history.at}")
            if cast.plant not in plants:
                yield Flaw((*at, "plant"), f"there is no plant {cast.plant!r}")
            elif cast.carrier not in (None, *plants[cast.plant].carriers):
                yield Flaw((*at, "carrier"), f"the plant has no carrier {cast.carrier!r}")
            for placed in cast.pieces:
                if placed.id not in planned:
                    yield Flaw((*at, "pieces"), f"{placed.id!r} is no open component, or is cast twice")
                planned.discard(placed.id)
        for piece in self._pieces:
            if piece.id in self._made and (pins := [key for key in PINS if getattr(piece, key)]):
                yield Flaw(self._at(piece, pins[0]), "a piece that has been cast has no pins")

    def _piece_flaws(self, piece: Piece, plants: list[str], kinds: set[str]) -> Iterator[tuple[str, str]]:
        if piece.status in ("open", "stock") and piece.plant not in (None, *plants):
            yield "plant", f"there is no plant {piece.plant!r}{did_you_mean(piece.plant or '', plants)}"
        if piece.status != "open" or piece.id in self._made:
            return
        for kind in piece.carriers:
            if kind not in kinds:
                there = f"; there are {some_of(sorted(kinds))}" if kinds else ""
                yield "carrier", f"no plant has a carrier {kind!r}{did_you_mean(kind, kinds) or there}"
        if (pin := piece.pinned_carrier) and pin[0] not in piece.carriers:
            own = " or ".join(piece.carriers) or "its own mould"
            yield "cast_at", f"{piece.cast_at!r} clashes with its carrier, which is {own}"
        today = self._history.at if self._history else self._start
        if piece.cast_on and piece.cast_on < (first := max(today, piece.release or date.min)):
            what = "its release" if first > today else "the replan's day" if self._history else "the start"
            yield "cast_on", f"{piece.cast_on} lies before {what}, {first}"
        for key in ("release", "cast_on", "due"):
            if ((getattr(piece, key) or self._start) - self._start).days >= limits.CAST_DAYS:
                yield key, f"lies more than {limits.CAST_DAYS:,} days after the start, which is the limit"

    def _of_groups(self, loads: Sequence[Load]) -> Iterator[Flaw]:
        for load in loads:
            yield from self._disagreements(
                load.pieces, f"load {load.name!r}", ("site", "erection"), ("plant",)
            )
        for lot in lots_of(self._to_cast):
            if len(lot) == 1:
                continue
            group = f"cast_with {lot[0].cast_with!r}"
            yield from self._disagreements(lot, group, ("family",), ("cast_on", "cast_at", "plant"))
            if not kinds_for(lot):
                yield Flaw(self._at(lot[0], "cast_with"), f"{_ids(lot)} have no kind of carrier in common")
            latest, pinned = max(lot, key=lambda own: own.release or date.min), [p for p in lot if p.cast_on]
            if pinned and (latest.release or date.min) > (pinned[0].cast_on or date.max):
                cause = f"{latest.id!r} of {group} is released only on {latest.release}"
                yield Flaw(self._at(pinned[0], "cast_on"), cause)

    def _disagreements(
        self, pieces: Sequence[Piece], group: str, keys: Sequence[str], pins: Sequence[str]
    ) -> Iterator[Flaw]:
        """A pin may be left out."""
        for key in (*keys, *pins) if len(pieces) > 1 else ():
            first, *rest = [p for p in pieces if key in keys or getattr(p, key)] or pieces[:1]
            if other := next((p for p in rest if getattr(p, key) != getattr(first, key)), None):
                ours, theirs = (_shown(getattr(piece, key)) for piece in (other, first))
                cause = f"is {ours}, but {theirs} for {first.id!r}; the pieces of {group} must agree"
                yield Flaw(self._at(other, key), cause)

    def _of_ways(self, loads: Sequence[Load]) -> Iterator[Flaw]:
        lot_of = {piece.id: lot for lot in lots_of(self._to_cast) for piece in lot}
        for consignment in consignments_of(loads):
            pieces = [piece for load in consignment for piece in load.pieces]
            names = {piece.plant: piece for piece in pieces if piece.plant}
            if len(names) > 1:
                pins = " and ".join(f"{piece.id!r} to {name!r}" for name, piece in names.items())
                cause = f"ties together loads that are pinned to several plants: {pins}"
                yield Flaw(self._at(next(p for p in pieces if p.cast_with), "cast_with"), cause)
                continue
            plants = [plant for plant in self._plants if not names or plant.name in names]
            lots = [lot for p in pieces if p.id in lot_of and (lot := lot_of[p.id])[0] is p]
            yield from self._consignment_flaws(consignment[0], lots, plants)

    def _consignment_flaws(
        self, load: Load, lots: list[list[Piece]], plants: list[CastPlant]
    ) -> Iterator[Flaw]:
        ruled_out: dict[str, str] = {}
        has_flaw = False
        for lot in lots:
            causes = {plant.name: cause for plant in plants if (cause := _why_not(lot, plant))}
            ruled_out = {name: f"{lot[0].id!r}, as {cause}" for name, cause in causes.items()} | ruled_out
            if len(causes) == len(plants):
                has_flaw, several = True, len(self._plants) > 1
                why = "; ".join(f"at {name!r}, " * several + cause for name, cause in causes.items())
                if len(lot) > 1:
                    yield Flaw(self._at(lot[0], "cast_with"), f"{_ids(lot)} cannot be one cast: {why}")
                else:
                    yield Flaw(self._at(lot[0]), f"cannot be cast: {why}")
        if len(ruled_out) == len(plants) and not has_flaw:
            why = "; ".join(f"{name!r} cannot make {cause}" for name, cause in ruled_out.items())
            yield Flaw(
                self._at(load.pieces[0], "load"),
                f"no one plant can make all of {load.name!r}: {why}. {_SPLIT}",
            )


def _why_not(lot: Sequence[Piece], plant: CastPlant) -> str | None:
    causes = [obstacle(lot, Way(plant, kind)) for kind in kinds_for(lot)]
    return None if None in causes else ", and ".join(dict.fromkeys(filter(None, causes)))


def _plant_flaws(plant: CastPlant, used: set[str]) -> Iterator[Flaw]:
    for kind, carrier in plant.carriers.items():
        if carrier.width and not carrier.length:
            yield Flaw(("carriers", kind, "width"), "needs a length too")
    for resource in used & plant.daily_limits.keys():
        if not plant.highest_limits[resource]:
            yield Flaw(
                ("daily_limits", resource), "is 0 on every working day, so no piece that uses it can be cast"
            )
    for index, outage in enumerate(plant.outages):
        if outage.carrier not in plant.carriers:
            hint = did_you_mean(outage.carrier, plant.carriers)
            yield Flaw(("outages", index, "carrier"), f"the plant has no carrier {outage.carrier!r}{hint}")
        elif (outage.number or 0) > (count := plant.carriers[outage.carrier].count):
            yield Flaw(("outages", index, "number"), f"is {outage.number}, but the plant has only {count}")
        if outage.last < outage.first:
            yield Flaw(("outages", index, "to"), f"{outage.last} lies before its beginning, {outage.first}")
    away = Counter[str]()
    for index, entry in enumerate(plant.moulds_away):
        away[entry.mould] += entry.count
        if away[entry.mould] > (owned := (plant.moulds or {}).get(entry.mould, 0)):
            cause = f"takes away {away[entry.mould]} of {entry.mould!r}, but 'moulds' has only {owned}"
            yield Flaw(
                ("moulds_away", index), cause + did_you_mean(entry.mould, plant.moulds or ()) * (not owned)
            )


def _ids(pieces: Sequence[Piece]) -> str:
    return some_of(repr(piece.id) for piece in pieces)


def _shown(value: object) -> str:
    return "empty" if value is None else repr(str(value))

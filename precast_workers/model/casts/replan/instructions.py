"""What the floor must do differently to get from the running plan to a new one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple

from precast_workers.model.casts.day_names import day_name
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.plan import Cast, Placed
from precast_workers.model.casts.replan.slot import Slot
from precast_workers.model.casts.rescheduling import CastRescheduling
from precast_workers.model.casts.result import CastResult
from precast_workers.model.messages.message import and_list

#: What a drawing tells the floor of a piece, beside its place. Not its load, which every shift renames.
_DRAWN = ("length", "width", "family", "mould", "cure_days")


class Instruction(NamedTuple):
    change: Literal["move", "move cast", "put on", "take off", "new drawing"]
    pieces: Sequence[str]
    #: None where the running plan has them on no day that is still to come.
    off: Slot | None
    on: Slot | None
    why: str | None = None

    @property
    def first(self) -> Slot:
        """The one that the floor meets first."""
        return min(filter(None, (self.off, self.on)), key=lambda slot: slot.date)


def redrawn(before: CastInstance, after: CastInstance) -> list[str]:
    """The pieces whose drawing is out of date, even if they stay where they lie."""
    return [
        piece.id
        for piece in after.to_cast
        if (old := before.by_id.get(piece.id)) and any(getattr(old, k) != getattr(piece, k) for k in _DRAWN)
    ]


class Changeover:
    """From the running plan to a plan with these casts."""

    def __init__(self, instance: CastInstance, before: CastRescheduling, casts: Iterable[Cast]) -> None:
        self._instance, self._redrawn = instance, set(before.redrawn)
        self._cast_today = set(before.cast_today)
        running = before.running.casts if before.running else []
        self._old, self._new = self._coming(running), self._coming(casts)
        self._arrivals = {
            **dict.fromkeys(before.added, "new"),
            **dict.fromkeys(before.off_hold, "off hold"),
            **how_missed(before),
            **dict.fromkeys(before.recast, "recast"),
        }

    @classmethod
    def to(cls, result: CastResult, number: int) -> "Changeover | None":
        """None where no plan was running."""
        before = result.rescheduling
        return cls(result.instance, before, result.pick(number).casts) if before and before.running else None

    def _coming(self, casts: Iterable[Cast]) -> dict[Slot, dict[str, Placed]]:
        layouts: dict[Slot, dict[str, Placed]] = defaultdict(dict)
        for cast in casts:
            if cast.date >= self._instance.today:
                layouts[Slot.of(cast)] |= {placed.id: placed for placed in cast.pieces}
        return dict(layouts)

    def _day(self, day: date) -> str:
        return day_name(day, self._instance.today)

    @cached_property
    def drawings(self) -> dict[Slot, Literal["new", "changed"]]:
        """Those that must be printed. The running plan's hold for all others."""
        return {
            slot: "changed" if slot in self._old else "new"
            for slot, layout in self._new.items()
            if layout != self._old.get(slot) or not self._redrawn.isdisjoint(layout)
        }

    @cached_property
    def instructions(self) -> list[Instruction]:
        """By day: first what leaves that day, then what changes its carrier, then what comes."""

        def rank(own: Instruction) -> tuple[object, ...]:
            day, plant, carrier, number = own.first
            leaves, comes = (slot is not None and slot.date == day for slot in (own.off, own.on))
            return day, plant, own.off == own.on, comes - leaves, carrier is None, carrier or "", number or 0

        return sorted([*self._of_pieces(), *self._of_drawings()], key=rank)

    def _of_pieces(self) -> Iterator[Instruction]:
        old, new = ({id_: slot for slot, own in by.items() for id_ in own} for by in (self._old, self._new))
        # To put such a piece anywhere would be to cast it twice.
        new = {id_: slot for id_, slot in new.items() if id_ not in self._cast_today or slot == old.get(id_)}
        groups = defaultdict(list)
        for id_ in old | new:
            if (off := old.get(id_)) != (on := new.get(id_)):
                groups[off, on, self._arrivals.get(id_) if on else self._why_gone(id_)].append(id_)
        for (off, on, why), ids in groups.items():
            if not (off and on):
                yield Instruction("put on" if on else "take off", ids, off, on, why)
            elif off.carrier and on.carrier and 1 < len(ids) == len(self._old[off]):
                is_alike = self._old[off] == self._new[on] and self._redrawn.isdisjoint(ids)
                yield Instruction("move cast", ids, off, on, why or (None if is_alike else "new drawing"))
            else:
                yield Instruction("move", ids, off, on, why)

    def _why_gone(self, id_: str) -> str:
        history, piece = self._instance.history, self._instance.by_id.get(id_)
        if history and id_ in history.cast_of:
            return f"cast already on {self._day(history.cast_of[id_].date)}"
        if id_ in self._cast_today:
            return f"cast already on {self._day(self._instance.today)}"
        if history and id_ in history.forgotten:
            return "delivered"
        return {"hold": "on hold", "stock": "in stock"}.get(piece.status if piece else "", "dropped")

    def _of_drawings(self) -> Iterator[Instruction]:
        """For the pieces that stay. Those that come or go have their own instruction."""
        for slot in self.drawings:
            old, new = self._old.get(slot, {}), self._new[slot]
            staying = [id_ for id_ in new if id_ in old]
            if ids := [id_ for id_ in staying if old[id_] != new[id_] or id_ in self._redrawn]:
                why = "laid out anew" if self._redrawn.isdisjoint(ids) else "changed"
                yield Instruction("new drawing", ids, slot, slot, why)

    def in_words(self, own: Instruction, most: int | None = None) -> str:
        """It names at most so many pieces."""
        names, rest = list(own.pieces[:most]), len(own.pieces[most:]) if most else 0
        who, off, on = and_list(names + [f"{rest:,} more"] * bool(rest)), own.off, own.on
        them, their = ("them", "their own moulds") if own.pieces[1:] else ("it", "its own mould")
        why = f" ({own.why})" * bool(own.why)
        if own.change == "new drawing":
            what = "drawing of" if own.first.carrier else "list of own moulds"
            return f"Use the new {what} {self._place(own.first)} ({who} {own.why})."
        if off and on and own.change == "move cast":
            return f"Move the whole cast of {who} from {self._place(off)} to {self._place(on)}{why}."
        steps = []
        if off:
            steps.append(f"take {who} off" if off.carrier else f"do not cast {who}")
            steps[0] += f" {self._place(off)}" + (", and" if off.carrier else ", but") * bool(on)
            who = them
        if on:
            steps += [f"put {who} on" if on.carrier else f"cast {who} in {their}", self._place(on)]
        sentence = " ".join(steps)
        return f"{sentence[0].upper()}{sentence[1:]}{why}."

    def _place(self, slot: Slot) -> str:
        at = f"at {slot.plant} " * (len(self._instance.plants) > 1)
        return f"{slot.name} " * bool(slot.carrier) + f"{at}on {self._day(slot.date)}"


def how_missed(before: CastRescheduling) -> dict[str, str]:
    """By id, as "missed on Tue 2 Mar". The day is not known if an earlier replan took the piece as cast."""
    casts = before.running.casts if before.running else ()
    days = {own.id: cast.date for cast in casts for own in cast.pieces if cast.date < before.at}
    return {
        id_: f"missed on {day_name(days[id_], before.at)}" if id_ in days else "missed"
        for id_ in before.missed
    }

"""Sets and lifts the pins that a replan is given, and shifts an erection's dates."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date, timedelta

from precast_workers.model.casts.day_names import long_day_name
from precast_workers.model.casts.piece import PINS
from precast_workers.model.casts.replan.order_changes import CastBookEdit
from precast_workers.model.casts.replan.order_inputs import Pin, Shift
from precast_workers.model.messages.errors import did_you_mean
from precast_workers.model.messages.message import Message, Option, counted, problem, some_of, warning
from precast_workers.model.orders.book_edit import quoted
from precast_workers.model.orders.order import FATES, Row

_KEYS = ("cast_on", "cast_at", "plant")


class Pinning:
    """What is wrong is added to the edit's problems."""

    def __init__(self, edit: CastBookEdit, at: date, notify: Callable[[str], None]) -> None:
        self._edit, self._at, self._notify = edit, at, notify
        self._rows, self._overrides = edit.rows, edit.overrides
        #: A sentence for each pin and shift.
        self.read_back: list[str] = []
        #: By piece and key, the place of the pin that this replan has set.
        self.places: dict[str, dict[str, str]] = {}

    def lift_passed(self) -> list[str]:
        """A carrier or a plant that was pinned together with the day goes with it."""
        rows, edit = self._rows, self._edit
        passed = [
            i for i in rows if rows[i].get("cast_on", self._at) < self._at and edit.status(i) != "stock"
        ]
        for id_ in passed:
            if id_ in self._overrides.pinned:
                self._overrides.unpinned.pop(id_, None)
            self._lift(id_, ("cast_on", "cast_at", *self._overrides.pinned.pop(id_, ())))
        return passed

    def tell_of_passed(self, ids: Iterable[str]) -> None:
        if listed := quoted(id_ for id_ in dict.fromkeys(ids) if id_ in self._rows):
            self._notify(warning(f"the pin of {listed} is lifted, since its day has passed without the cast"))

    def unpin(self, names: Iterable[str]) -> None:
        for name in dict.fromkeys(names):
            place = Message(Option("unpin"), f" {name}")
            ids = self._uncast(name, place, ("open", "hold"))
            pinned = [id_ for id_ in ids if self._rows[id_].keys() & PINS]
            for id_ in pinned:
                self._overrides.set_aside(self._rows[id_], PINS)
                self._overrides.pinned.pop(id_, None)
                self._lift(id_, PINS)
            if ids:
                self.read_back.append(
                    f"{_subject(pinned)} no longer pinned." if pinned else f"{name} has no pin."
                )

    def pin(self, pins: Iterable[Pin]) -> None:
        for pin in pins:
            given = {key: own for key in _KEYS if (own := getattr(pin, key))}
            if (pin.cast_on or self._at) < self._at:
                self._refuse(pin.place, f"{pin.cast_on} lies before the replan's day, {self._at}")
                continue
            sentences: dict[str, list[str]] = {}
            for id_ in self._uncast(pin.name, pin.place, ("open",)):
                places = self.places.get(id_, {})
                if twice := [key for key in given if key in places and given[key] != self._rows[id_][key]]:
                    self._refuse(pin.place, f"{id_!r} is pinned otherwise by ", places[twice[0]])
                self.set(id_, given, pin.place)
                sentences.setdefault(_worded(self._rows[id_]), []).append(id_)
            self.read_back += [f"{_subject(ids)} pinned to {where}." for where, ids in sentences.items()]

    def set(self, id_: str, pins: Mapping[str, object], place: str) -> None:
        """So that no export changes them."""
        self.places[id_] = self.places.get(id_, {}) | dict.fromkeys(pins, place)
        self._overrides.set_aside(self._rows[id_], pins)
        self._rows[id_] = {**self._rows[id_], **pins}
        self._overrides.pinned[id_] = (*self._overrides.pinned.get(id_, ()), *pins)

    def shift(self, shifts: Iterable[Shift]) -> None:
        for place, erection, days in shifts:
            own = [id_ for id_, row in self._rows.items() if row.get("erection") == erection]
            ids = [id_ for id_ in own if "due" in self._rows[id_] and id_ not in self._edit.left]
            if not own:
                known = {row["erection"]: None for row in self._rows.values() if "erection" in row}
                there = f"; there are {quoted(known)}" if known else ""
                self._refuse(
                    place, f"there is no erection {erection!r}{did_you_mean(erection, known) or there}"
                )
            elif not ids:
                self._refuse(place, f"no load of {erection!r} has a due date and is still to leave")
            else:
                self._shift(ids, place, erection, days)

    def _shift(self, ids: list[str], place: str, erection: str, days: int) -> None:
        rows, shifted = self._rows, self._overrides.shifted
        totals = set()
        for id_ in ids:
            due = rows[id_]["due"] + timedelta(days)
            totals.add((due - shifted.setdefault(id_, rows[id_]["due"])).days)
            rows[id_] = {**rows[id_], "due": due}
        # A command that is run again on its own result would do this unseen.
        if (total := max(totals, key=abs)) / days > 1:
            cause = f"comes on top of an earlier shift, which makes {total:+} days against the order book"
            self._notify(warning(problem(place, cause)))
        first = min(rows[id_]["due"] for id_ in ids)
        how = f"{counted(abs(days), 'day')} {'sooner' if days < 0 else 'later'}"
        self.read_back.append(
            f"{erection} is due {how}: {counted(len(ids), 'piece')}, the first now on {long_day_name(first)}."
        )
        if days < 0 and first < self._at:
            self._notify(warning(problem(place, f"makes a load due on {first}, which has passed")))

    def _uncast(self, name: str, place: str, statuses: tuple[str, ...]) -> list[str]:
        """A mark stands for those of its pieces that can have a pin."""
        edit = self._edit
        ids = edit.named(name, place)
        free = [id_ for id_ in ids if id_ not in edit.floor.begun and edit.status(id_) in statuses]
        if ids and not free:
            fates = dict.fromkeys(FATES.get(edit.status(id_), "cast already") for id_ in ids)
            self._refuse(place, f"{name!r} is {' or '.join(fates)}")
        return free

    def _lift(self, id_: str, keys: tuple[str, ...]) -> None:
        self._rows[id_] = {key: own for key, own in self._rows[id_].items() if key not in keys}

    def _refuse(self, place: str, *cause: str) -> None:
        self._edit.problems.append(problem(place, *cause))


def _subject(ids: list[str]) -> str:
    return f"{some_of(ids)} {'are' if ids[1:] else 'is'}"


def _worded(row: Row) -> str:
    """As in "table 2 on Thu 4 Mar 2027 at north"."""
    day = long_day_name(row["cast_on"]) if "cast_on" in row else None
    slot = " on ".join(filter(None, (row.get("cast_at"), day)))
    return " at ".join(filter(None, (slot, row.get("plant"))))

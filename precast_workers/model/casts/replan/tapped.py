"""The progress table that the floor's taps give for a cast plan."""

from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date, timedelta

from precast_workers.model.casts.day_names import day_name
from precast_workers.model.casts.faults import faults
from precast_workers.model.casts.history import CastHistory
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.piece import PINS
from precast_workers.model.casts.plan import Cast, CastPlan
from precast_workers.model.casts.replan.bookings import Booking, Bookings, unreported
from precast_workers.model.casts.replan.reported import as_reported
from precast_workers.model.casts.schedule import Schedule
from precast_workers.model.taps import SOURCE, STATES, PlanTaps, State, StoredTaps, Tap, Tapped, Teller


class CastTaps(PlanTaps):
    def __init__(self, instance: CastInstance, stored: StoredTaps, seen_until: float | None) -> None:
        self.instance, self.history = instance, instance.history or CastHistory(at=instance.today)
        self._reported_until = self.history.reported_until or date.min
        made = self.history.cast_of
        failures = sorted((made[id_].date, own) for id_, own in self.history.failed.items() if id_ in made)
        super().__init__(stored, seen_until, {id_: day.toordinal() for day, id_ in failures})

    def is_past(self, id_: str, tap: Tap) -> bool:
        day, cast = date.fromordinal(tap.at), self.history.cast_of.get(id_)
        return (min(day, cast.date) if cast and tap.state != "failed" else day) < self._reported_until

    def is_in_history(self, id_: str, tap: Tap) -> bool:
        cast = self.history.cast_of.get(id_)
        return cast is not None and tap.state != "failed" and tap.at >= cast.date.toordinal()

    def is_settled(self, id_: str, stage: int, state: State) -> bool:
        cast = self.history.cast_of.get(id_)
        is_reported = cast and self.attempt(id_) < cast.date.toordinal() < self._reported_until.toordinal()
        return state == "begun" and bool(is_reported)

    def day_of(self, tap: Tap) -> date:
        return date.fromordinal(tap.at)

    def too_soon(self, id_: str, taps: Sequence[Tap]) -> list[Tap]:
        """Done alone counts as cast that day. But nobody strips a piece that is not yet due to be cast."""
        if id_ in self.history.cast_of or any(tap.state == "begun" for tap in taps):
            return []
        return [tap for tap in taps if tap.state == "done" and tap.is_early]

    def implies(self, tap: Tap, stage: int, state: str) -> bool:
        """Each tap says that the piece was cast, and a replan uses no more."""
        return True

    def at_odds(self, plan: CastPlan, running: CastPlan | None) -> Iterator[str]:
        """The pieces whose unread taps do not fit a plan that was made from `running`."""
        new, old = (_casts_by_piece(own) if own else {} for own in (plan, running))
        for id_, taps in self.unread().items():
            cast, was = new.get(id_), old.get(id_)
            if cast is None or not all(_fits(tap, cast) for tap in taps):
                yield id_
            elif was and _list_of(was) == _list_of(cast) and cast.date >= self.instance.today:
                # Nothing can be added to a cast that is poured, or shifted in it.
                changed = [own.id for own in cast.pieces if own not in was.pieces]
                yield from [id_] * any(own == id_ or not self.counting(own) for own in changed)

    def casting(self, id_: str) -> Tap | None:
        """The live tap that says when it was cast. One that is done or has failed was cast too."""
        taps = sorted(self.live(id_), key=lambda tap: STATES.index(tap.state))
        cast = self.history.cast_of.get(id_)
        if cast and self.attempt(id_) < cast.date.toordinal():
            return next((tap for tap in taps if tap.state == "begun"), None)
        return min(taps, key=lambda tap: tap.at) if self.has_failed(id_) else next(iter(taps), None)


class TappedCasts(Tapped[Bookings]):
    def __init__(self, taps: CastTaps, running: CastPlan, at: date, notify: Callable[[str], None]) -> None:
        self._taps, self._running, self._at, self._tell = taps, running, at, Teller(notify)
        self._instance = instance = taps.instance
        self._planned = _casts_by_piece(running)
        known = {id_ for id_, piece in instance.by_id.items() if piece.status in ("open", "hold")}
        live = [id_ for id_ in taps.stored if taps.live(id_) and id_ not in taps.history.failed]
        self._tell.of_doubtful(taps)
        self._tell.of_unplanned(id_ for id_ in live if id_ not in known)
        live = [id_ for id_ in live if id_ in known]
        #: Of the pieces that have a tap.
        self._rows = {id_: self._row(id_, tap) for id_ in live if (tap := taps.casting(id_))}
        self._later = [id_ for id_, row in self._rows.items() if row.day and row.day > at]
        self._tell.of_later(self._later)
        #: Those that an earlier replan of the day has pinned, and that `table` cannot keep there.
        self.unpin: list[str] = []
        failed = [id_ for id_ in live if taps.has_failed(id_)]
        self.recast = [id_ for id_ in failed if id_ not in self._rows or (self._rows[id_].day or at) < at]
        self._tell.warn(
            (repr(id_) for id_ in failed if id_ not in (*self.recast, *self._later)),
            f"these were cast on {day_name(at, at)} and failed; the next day's replan makes them again",
        )

    def table(self, known_as_made: Collection[str] = ()) -> Bookings:
        """A row for each piece that has a tap or was due. A list without any tap was followed."""
        rows = {id_: row for id_, row in self._rows.items() if id_ not in self._later}
        for id_ in self._not_to_pin(rows):
            del rows[id_]
            self.unpin += [id_] * (self._instance.by_id[id_].cast_on == self._at)
        tapped, skipped, assumed, booked = self._tapped_lists(), [], dict[str, Cast](), len(rows)
        for cast in unreported(self._instance, self._running, self._at):
            for id_ in (own.id for own in cast.pieces if own.id not in self._taps.history.failed):
                if id_ in rows:
                    continue
                rows[id_] = Booking.as_planned(id_, cast)
                if id_ in self._rows:
                    rows[id_] = rows[id_]._replace(day=None)
                elif id_ in known_as_made or self._taps.counting(id_):
                    continue
                elif _list_of(cast) in tapped:
                    rows[id_] = rows[id_]._replace(day=None)
                    skipped.append(id_)
                else:
                    assumed[id_] = cast
        counts = (booked, "as cast"), (len(skipped), "as not cast"), (len(assumed), "taken as planned")
        self._tell.gave(((count, "piece", what) for count, what in counts), self.recast)
        self._tell.warn(
            map(repr, skipped), "these have no tap on a list that has some, and count as not cast"
        )
        self._tell.of_assumed(assumed, map(self._list_name, assumed.values()), "the planned cast")
        taps = self._taps
        kept = (i for i, own in taps.history.cast_of.items() if _list_of(own) in tapped and i not in rows)
        self._tell.warn(
            (repr(id_) for id_ in kept if not (taps.counting(id_) or id_ in taps.history.failed)),
            "these have no tap on a list that has new ones, and stay cast as an earlier replan took them",
        )
        return Bookings(list(rows.values()), SOURCE)

    def beside(self, table: Bookings) -> Bookings:
        booked = as_reported(self._instance, self._running, self._at, table, lambda _: None)
        days = {own.id: cast.date for cast in booked.casts for own in cast.pieces}
        lacking = [id_ for id_ in self.recast if id_ not in days]
        days |= dict.fromkeys(booked.today, self._at)
        settled = {*self._later, *lacking}
        self._tell.of_overruled(
            i for i, row in self._rows.items() if i not in settled and days.get(i) != row.day
        )
        if self.recast:
            self._tell.gave((), self.recast)
        if not lacking:
            return table
        rows = [row for row in table.rows if row.id not in lacking]
        if not any(row.day for row in table.rows):  # It would cease to be a list of misses.
            rows += [Booking.as_planned(own.id, cast) for cast in booked.casts for own in cast.pieces]
        rows += [self._rows.get(id_) or Booking.as_planned(id_, self._planned[id_]) for id_ in lacking]
        return table._replace(rows=rows)

    def _row(self, id_: str, tap: Tap) -> Booking:
        """The tap may come from an older plan, whose plant or carrier has gone."""
        plant = self._instance.plant_named.get(tap.plant)
        carrier = plant.carriers.get(tap.carrier or "") if plant else None
        name = tap.carrier if carrier else None
        if carrier and tap.number and tap.number <= carrier.count:
            name = f"{name} {tap.number}"
        return Booking(
            id_, date.fromordinal(tap.at), name, plant.name if plant else None, SOURCE, is_tapped=True
        )

    def _tapped_lists(self) -> set[tuple[str, str | None, date]]:
        """A piece that was cast early, or a failure, does not show that anybody kept that day's list."""
        return {
            _list_of(cast)
            for id_, cast in self._planned.items()
            for tap in self._taps.live(id_)
            if tap.state != "failed" and tap.at >= cast.date.toordinal()
        }

    def _list_name(self, cast: Cast) -> str:
        plant = f" at {cast.plant}" * (len(self._instance.plants) > 1)
        return f"{cast.carrier or 'own moulds'}{plant} on {day_name(cast.date, self._at)}"

    def _not_to_pin(self, rows: dict[str, Booking]) -> list[str]:
        """Today's taps become pins, which must keep the rules. Tomorrow they are history, which need not."""
        today = [id_ for id_, row in rows.items() if row.day == self._at]
        unplanned = [i for i in today if not (i in self._planned and _follows(rows[i], self._planned[i]))]
        for left_out in ([], unplanned, today):
            if left_out == today or self._keeps_rules([row for i, row in rows.items() if i not in left_out]):
                break
        cause = f"these were cast on {day_name(self._at, self._at)} in a way that no plan can have"
        self._tell.warn(map(repr, left_out), f"{cause}, so they stay planned until the next day's replan")
        return left_out

    def _keeps_rules(self, rows: list[Booking]) -> bool:
        instance, at, listed = self._instance, self._at, {row.id for row in rows}
        before = (c for c in self._running.casts if instance.today <= c.date < at)
        rest = [Booking.as_planned(own.id, c) for c in before for own in c.pieces if own.id not in listed]
        table = Bookings([*rows, *rest])
        past, whole = (
            as_reported(instance, self._running, at + timedelta(n), table, lambda _: None) for n in (0, 1)
        )
        casts = [*past.casts, *(cast for cast in whole.casts if cast.date == at)]
        free = dict.fromkeys((*PINS, "release"), None) | {"status": "open"}
        pieces = tuple(instance.by_id[own.id].model_copy(update=free) for c in casts for own in c.pieces)
        history = CastHistory.model_construct(at=at, casts=tuple(past.casts))
        so_far = CastInstance.model_construct(
            start=instance.start, plants=instance.plants, components=pieces, history=history
        )
        return not any(faults(Schedule(so_far, casts)))


def _casts_by_piece(plan: CastPlan) -> dict[str, Cast]:
    return {placed.id: cast for cast in plan.casts for placed in cast.pieces}


def _fits(tap: Tap, cast: Cast) -> bool:
    day = cast.date.toordinal()
    if tap.state == "done" and tap.at > day:
        return True
    place = (tap.at, tap.plant, tap.carrier, tap.number or cast.number)
    return tap.state != "failed" and place == (day, cast.plant, cast.carrier, cast.number)


def _follows(row: Booking, cast: Cast) -> bool:
    return row[:4] == Booking.as_planned(row.id, cast)[:4]


def _list_of(cast: Cast) -> tuple[str, str | None, date]:
    return cast.plant, cast.carrier, cast.date

"""Which piece each row of a progress table is about."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date

from precast_workers.model.casts.history import CastHistory
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.plan import Cast
from precast_workers.model.casts.replan.bookings import Booking, Bookings
from precast_workers.model.messages.errors import did_you_mean
from precast_workers.model.messages.message import problem, some_of, warning
from precast_workers.model.orders.register import Register


class BookedPieces:
    """A floor's export may count the pieces of a mark, and go on listing those that are long gone."""

    def __init__(self, instance: CastInstance, planned: Mapping[str, Cast], at: date) -> None:
        """`planned` has the running plan's casts by piece, history included."""
        self._instance, self._planned, self._at = instance, planned, at
        self._history = history = instance.history or CastHistory(at=instance.today)
        self._gone = set(history.forgotten)
        self._register = Register(
            instance.orders, {id_: {} for id_ in instance.by_id}, self._gone, lambda _: None
        )
        #: By the id of a recast, the days on which the pieces before it were cast, as far as they are known.
        self._failed_on: dict[str, list[date]] = defaultdict(list)
        for failed, recast in history.failed.items():
            self._failed_on[recast] += [planned[failed].date] if failed in planned else []
        self.problems: list[str] = []

    def rows(self, bookings: Bookings, notify: Callable[[str], None]) -> list[Booking]:
        """Each is of one piece that is open or on hold."""
        single, counted = [], []
        for row in bookings.rows:
            ids = self._register.pieces_named(row.id)
            if row.pieces is None and (row.id in self._instance.by_id or row.id in self._gone):
                ids = [row.id]
            if not ids:
                hint = did_you_mean(row.id, self._instance.by_id) * (len(self.problems) < 50)
                self.problems.append(problem(row.place, f"there is no component {row.id!r}{hint}"))
            elif len(ids) == 1 and (row.pieces or 0) < 2:
                single.append(row._replace(id=ids[0], day=None if row.pieces == 0 else row.day))
            elif row.pieces is None:
                cause = f"{row.id!r} is a mark of {len(ids)} pieces; say in a column 'quantity' how many"
                self.problems.append(problem(row.place, cause))
            else:
                counted.append((row, ids))
        if self._history.forgotten or self._history.forgotten_cost:
            # A failure may have been forgotten. Then its row stands beside the one that is history.
            for row in single:
                if (cast := self._history.cast_of.get(row.id)) and cast.date == row.day:
                    self._failed_on.setdefault(row.id, [])
        present, skipped = [], defaultdict(list)
        for row in (*single, *self._piece_by_piece(counted, single)):
            if (why := self._why_old(row)) is None:
                present.append(row)
            else:
                skipped[why].append(row.id)
        for (cause, is_doubtful), ids in skipped.items():
            said = f"{bookings.source}: skipped the rows of {some_of(map(repr, dict.fromkeys(ids)))}, {cause}"
            notify(warning(said) if is_doubtful else said)
        return present

    def _why_old(self, row: Booking) -> tuple[str, bool] | None:
        """Why the row is skipped, and whether that needs a warning."""
        if row.id in self._gone:
            return ("delivered and left out earlier", False) if row.day else ("left out as delivered", True)
        if row.id in self._history.failed:
            return "which failed inspection", False
        if (status := self._instance.by_id[row.id].status) == "stock":
            return "which are in stock", False
        if status not in ("open", "hold"):
            return f"which are {status}", row.day is not None
        if row.day and row.id in self._failed_on and not row.is_tapped:
            if row.day <= max(self._failed_on[row.id], default=date.min):
                return "from before they failed inspection", False
            # When it failed is not known, but it was no later than this.
            cast = self._history.cast_of.get(row.id)
            if row.day < (cast.date if cast else self._history.at):
                return "taken to be from before they failed inspection", True
        return None

    def _piece_by_piece(
        self, counted: Sequence[tuple[Booking, list[str]]], single: Sequence[Booking]
    ) -> Iterator[Booking]:
        """Those that the plan has on a row's day are meant first, and then those that it casts first."""
        taken = {row.id for row in single if row.day and self._why_old(row) is None}
        failures = {(id_, day) for id_, days in self._failed_on.items() for day in days}
        left = [row.pieces or 0 for row, _ in counted]
        order = sorted(range(len(counted)), key=lambda index: counted[index][0].day or date.max)
        for meant in (self._on_its_carrier, self._on_its_day, self._otherwise):
            for index in order:
                row, ids = counted[index]
                ids = [id_ for id_ in ids if id_ not in self._history.failed]
                for id_ in [id_ for id_ in ids if (id_, row.day) in failures][: left[index]]:
                    failures.discard((id_, row.day))
                    left[index] -= 1
                    yield row._replace(id=id_)
                for id_ in meant(row, [id_ for id_ in ids if id_ not in taken])[: left[index]]:
                    taken.add(id_)
                    left[index] -= 1
                    yield row._replace(id=id_)
        for (row, _), lacking in zip(counted, left, strict=True):
            if lacking and row.day:
                cause = f"the plan has only {(row.pieces or 0) - lacking} that it can mean"
                self.problems.append(problem(row.place, f"counts {row.pieces} of {row.id!r}, but {cause}"))

    def _on_its_day(self, row: Booking, ids: list[str]) -> list[str]:
        return [id_ for id_ in ids if id_ in self._planned and self._planned[id_].date == row.day]

    def _on_its_carrier(self, row: Booking, ids: list[str]) -> list[str]:
        casts = ((id_, self._planned[id_]) for id_ in self._on_its_day(row, ids))
        return [id_ for id_, own in casts if (row.carrier or "").lower() == f"{own.carrier} {own.number}"]

    def _otherwise(self, row: Booking, ids: list[str]) -> list[str]:
        instance, planned = self._instance, self._planned
        since = self._history.reported_until or date.min
        unreported = [id_ for id_ in ids if id_ in planned and planned[id_].date >= since]
        unreported.sort(key=lambda id_: planned[id_].date)
        if row.day is None:
            return [id_ for id_ in reversed(unreported) if planned[id_].date < self._at]
        gone = [id_ for id_ in ids if id_ in self._gone] * (row.day < instance.today)
        status = {id_: instance.by_id[id_].status for id_ in ids if id_ not in self._gone}
        stock = [id_ for id_, own in status.items() if own == "stock"] * (row.day < instance.first_day)
        fresh = [id_ for id_ in unreported if self._why_old(row._replace(id=id_)) is None]
        return [*stock, *gone, *fresh, *(id_ for id_, own in status.items() if own == "hold")]

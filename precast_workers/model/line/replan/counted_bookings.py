"""Turns rows such as "2 of W1 are done" into bookings of single pieces."""

from collections import defaultdict

from precast_workers.model.line.replan.bookings import Booking, Bookings
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.messages.errors import did_you_mean
from precast_workers.model.messages.message import problem
from precast_workers.model.orders.register import Register


def piece_by_piece(bookings: Bookings, running: Timetable, now: int) -> Bookings:
    """Those that were reported before are meant first, and then those that the plan makes first.

    Without times, a count is of all that have passed the stage so far, and with times, of those that did.
    """
    if all(row.pieces is None for row in bookings.rows):
        return bookings
    instance, passages = running.instance, {passage.component.id: passage for passage in running.passages}
    gone = set(instance.history.forgotten if instance.history else ())
    register = Register(instance.orders, {id_: {} for id_ in passages}, gone, lambda _: None)
    rows = [row for row in bookings.rows if row.pieces is None]
    problems = list(bookings.problems)
    #: By id, how many stages it is known to have ended, before this table and with it.
    earlier = defaultdict(int, {id_: record.reported_ends for id_, record in instance.begun.items()})
    earlier |= dict.fromkeys(gone, len(instance.stages))
    ended = defaultdict(int, earlier)
    taken = {(row.id, row.stage) for row in rows if row.has_begun}
    for row in rows:
        ended[row.id] = (
            max(ended[row.id], row.stage + (row.end is not None)) if row.has_begun else ended[row.id]
        )

    def fits(id_: str, row: Booking) -> bool:
        if not row.has_begun:
            return True
        if row.end is None:
            return ended[id_] <= row.stage and (id_, row.stage) not in taken
        if earlier[id_] > row.stage:  # The table may go on listing what it has reported.
            is_old = (
                row.end <= instance.now
                if id_ in gone
                else instance.begun[id_].seconds[1][row.stage] == row.end
            )
            return is_old and (id_, row.stage) not in taken
        return (id_, row.stage) not in taken

    counts = [row for row in bookings.rows if row.pieces is not None]
    for row in sorted(counts, key=lambda row: (-row.stage, row.end is None, not row.has_begun, row.end or 0)):
        ids = register.pieces_named(row.id)
        if ids == [row.id] and (row.has_begun or not row.pieces or not row.is_done) and (row.pieces or 0) < 2:
            rows.append(row)
            continue
        ids.sort(key=lambda id_: (-ended[id_], id_ in gone or passages[id_].start))
        meant = [id_ for id_ in ids if fits(id_, row)][: row.pieces]
        if not ids:
            problems.append(
                problem(row.place, f"there is no component {row.id!r}{did_you_mean(row.id, passages)}")
            )
        elif not (row.has_begun or row.is_done):
            problems.append(
                problem(row.place, "has a quantity and no times; give its end, or head the column 'done'")
            )
        elif len(meant) < (row.pieces or 0):
            cause = f"counts {row.pieces} of {row.id!r}, but the plan has only {len(meant)} that it can mean"
            problems.append(problem(row.place, cause))
        for id_ in meant:
            if id_ not in gone and (row.has_begun or ended[id_] <= row.stage):
                end = row.end if row.has_begun else min(passages[id_].operations[row.stage].end, now)
                rows.append(row._replace(id=id_, end=end))
                ended[id_] = max(ended[id_], row.stage + (end is not None))
            taken.add((id_, row.stage))
    return bookings._replace(rows=rows, problems=problems)

"""What an export leaves open, as questions and warnings."""

from collections.abc import Mapping

from precast_workers.model.messages.message import Choice, Message, read_as
from precast_workers.model.orders.order import OPEN, ORDERED, TO_DELIVER, TO_MAKE

_KEPT = Choice("They are the same orders", {"finished_rows": "kept"}, "“finished rows: kept”")
_REMOVED = Choice("They are new orders", {"finished_rows": "removed"}, "“finished rows: removed”")


def worded(heading: str) -> tuple[Mapping[str, str], Mapping[str, str]]:
    """The questions and the warnings, by kind. `heading` is the quantity's."""

    def either(one: str, other: str) -> Message:
        return Message(read_as({heading: one}), " or ", read_as({heading: other}))

    is_open = Message("Say what it counts, with ", either(ORDERED, OPEN))
    questions = {
        "open": Message(
            f"{heading!r} is more than what is left to make: finished pieces still count as open, or "
            "else the order has grown. Say what it counts, with ",
            either(TO_DELIVER, TO_MAKE),
        ),
        "falling": Message(f"{heading!r} has fallen by just the pieces that are finished. ", is_open),
        "changed": Message(
            "differs from the row of pieces that are finished, so it cannot be told which row it is. If "
            "it is theirs, give ",
            *(_KEPT, "; if theirs has left the export and this is a new order, give ", _REMOVED),
            ". A column of unique ids would tell",
        ),
    }
    warnings = {
        "smaller": Message(f"{heading!r} has fallen, so pieces that have not begun are dropped. ", is_open),
        "ahead": "more is off the order than the plan has finished, so pieces that have not begun are "
        "dropped. If the floor is ahead of the plan, report its progress",
        "shipped": f"{heading!r} has fallen by more than was made for this row, so finished pieces of a "
        "later row count as its own. If the order has shrunk instead, too many are planned",
        "served": "an earlier row has left the export, and its unmade pieces are dropped. If it got finished "
        "pieces of this row, they are now lacking: go back, and list it again with the status delivered",
        "grown": f"{heading!r} has risen. If finished pieces were delivered meanwhile, the order has "
        "grown by as many more than are added. A column with the ordered quantity would tell",
        "postponed": Message(
            "its pieces are finished, so its new date orders none. If it is a new order, give ",
            _REMOVED,
        ),
        "twins": Message(
            "has fewer equal rows than before, and those of finished pieces count as gone. If a row was "
            "cancelled, give ",
            _KEPT,
        ),
    }
    return questions, warnings

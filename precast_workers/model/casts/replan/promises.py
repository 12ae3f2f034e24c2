"""An enquiry's pieces in the order book, and what a taken offer leaves to later replans."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date

from precast_workers.model.casts.replan.order_changes import CastBookEdit
from precast_workers.model.messages.message import problem, warning
from precast_workers.model.orders.book_edit import quoted
from precast_workers.model.orders.order import Orders, Row


def add_enquiry(edit: CastBookEdit, orders: Orders) -> None:
    """Its date must be its own, so it shares no truck and no lot with the plan's pieces."""
    known = set(edit.rows)
    edit.add(replace(orders, rows=[_undated(row) for row in orders.rows]))
    if edit.problems:
        return
    new = [id_ for id_ in edit.rows if id_ not in known]
    for key in ("load", "cast_with"):
        taken = {edit.rows[id_].get(key) for id_ in known} - {None}
        for id_ in (id_ for id_ in new if edit.rows[id_].get(key) in taken):
            cause = f"the plan has {edit.rows[id_][key]!r} already; an enquiry needs a {key} of its own"
            edit.problems.append(problem(edit.origin(id_, key) or orders.source, cause))
    if not any(edit.status(id_) == "open" for id_ in new):
        edit.problems.append(f"{orders.source}: the enquiry has no piece to cast")
    # A norm may have given them a priority.
    edit.rows |= {id_: _undated(edit.rows[id_]) for id_ in new}


def _undated(row: Row) -> Row:
    return {key: own for key, own in row.items() if key not in ("due", "priority", "cast_on")}


def keep_promises(
    edit: CastBookEdit, before: Mapping[str, Row], promised: Iterable[str], notify: Callable[[str], None]
) -> list[str]:
    """Those that keep the priority of a taken offer. The others go back to that of the order book."""
    kept, sooner = list[str](), list[str]()
    for id_ in promised:
        if id_ in edit.rows and id_ in before and id_ not in edit.left and id_ not in edit.reranked:
            row, old = edit.rows[id_], before[id_]
            is_sooner = row.get("due", date.max) < old.get("due", date.min)
            (sooner if is_sooner else kept).append(id_)
            priority = edit.priorities.get(id_, 1) if is_sooner else old.get("priority", 1)
            edit.rows[id_] = {**row, "priority": priority}
    if sooner:
        notify(warning(f"{quoted(sooner)}: now due sooner than was promised, so the promise no longer holds"))
    return kept

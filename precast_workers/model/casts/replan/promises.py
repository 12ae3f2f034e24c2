"""An enquiry's pieces in the order book, and what a taken offer leaves to later replans."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from precast_workers.model.casts.replan.order_changes import CastBookEdit
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import problem, some_of
from precast_workers.model.offers import standing_promises
from precast_workers.model.orders.order import Orders, Row


def add_enquiry(edit: CastBookEdit, orders: Orders) -> list[str]:
    """Its date must be its own, so it shares no truck and no lot with the plan's pieces."""
    known = set(edit.rows)
    edit.add(replace(orders, rows=[_undated(row) for row in orders.rows]))
    if edit.problems:
        return []
    new = [id_ for id_ in edit.rows if id_ not in known]
    for key in ("load", "cast_with"):
        taken = {edit.rows[id_].get(key) for id_ in known} - {None}
        for id_ in (id_ for id_ in new if edit.rows[id_].get(key) in taken):
            cause = f"the plan has {edit.rows[id_][key]!r} already; an enquiry needs a {key} of its own"
            edit.problems.append(problem(edit.origin(id_, key) or orders.source, cause))
    if not any(edit.status(id_) == "open" for id_ in new):
        edit.problems.append(f"{orders.source}: the enquiry has no piece to cast")
    else:
        for id_ in (id_ for id_ in new if edit.status(id_) in ("stock", "hold")):
            cause = "an enquiry has only pieces to cast; add this one in a replan, once the offer is taken"
            edit.problems.append(problem(edit.origin(id_, "status") or orders.source, cause))
    # A norm may have given them a priority.
    edit.rows |= {id_: _undated(edit.rows[id_]) for id_ in new}
    return [id_ for id_ in new if edit.status(id_) == "open"]


def require_own_loads(rows: Mapping[str, Row], enquiry: Sequence[str], source: str) -> None:
    """Loads are formed later, when an export's new pieces without a date could join the enquiry's."""
    asked = set(enquiry)
    loads = {rows[id_].get("load") for id_ in asked} - {None}
    if others := [id_ for id_, row in rows.items() if id_ not in asked and row.get("load") in loads]:
        cause = f"the enquiry would share a load with {some_of(others)}; give it a load of its own"
        raise InputError(problem(source, cause))


def _undated(row: Row) -> Row:
    return {key: own for key, own in row.items() if key not in ("due", "priority")}


def keep_promises(
    edit: CastBookEdit, before: Mapping[str, Row], promised: Iterable[str], notify: Callable[[str], None]
) -> list[str]:
    """Those that keep the priority of a taken offer. The others go back to that of the order book."""
    ids = [
        i for i in promised if i in edit.rows and i in before and not (i in edit.left or i in edit.reranked)
    ]
    kept = standing_promises(
        {id_: (before[id_].get("due"), edit.rows[id_].get("due")) for id_ in ids}, notify
    )
    priorities = {id_: edit.priorities.get(id_, 1) for id_ in ids}
    priorities |= {id_: before[id_].get("priority", 1) for id_ in kept}
    edit.rows |= {id_: {**edit.rows[id_], "priority": own} for id_, own in priorities.items()}
    return kept

"""A mark's pieces are equal, so the yard ships any that is finished, whichever order it was planned for."""

from collections.abc import Sequence

from precast_workers.model.orders.matching import Listed
from precast_workers.model.orders.register import Entry, Floor, Register


def follow_shipping(pairs: Sequence[tuple[Listed, Entry]], register: Register, floor: Floor) -> list[Listed]:
    """An order that has had more than was made for it trades unmade pieces for others' finished ones.

    Gives the rows that may have shrunk instead.
    """
    yard = [
        (order, id_)
        for row, order in sorted(pairs, key=lambda pair: pair[0].due or 0)
        for id_ in in_yard(row, order, floor)
    ]
    unsure = []
    for row, order in pairs:
        is_sure = row.demand.ordered is not None or row.demand.status in ("stock", "closed")
        unmade = [id_ for id_ in floor.furthest_first(order.pieces)[::-1] if id_ not in floor.made]
        lacking = _taken_off(row, order) - len(order.pieces) + len(unmade)
        # Where the row may have shrunk, only a later order's piece is likely to have gone in its place.
        lent = (own for own in yard if is_sure or (own[0].due or 0) >= (order.due or 0))
        trades = list(zip(unmade[: max(lacking, 0)], lent, strict=False))
        for own, (lender, shipped) in trades:
            yard.remove((lender, shipped))
            register.give(order, [shipped, *(id_ for id_ in order.pieces if id_ != own)])
            register.give(lender, [*(id_ for id_ in lender.pieces if id_ != shipped), own])
        # A begun piece may be further than the plan knows, which explains the row as well.
        if not is_sure and lacking > sum(map(floor.is_fixed, unmade)) and trades:
            unsure.append(row)
    return unsure


def in_yard(row: Listed, order: Entry, floor: Floor) -> list[str]:
    """The order's finished pieces that its row still asks for."""
    return [id_ for id_ in order.pieces if id_ in floor.finished][_taken_off(row, order) :]


def _taken_off(row: Listed, order: Entry) -> int:
    """How many of the order's pieces the export counts as made or delivered."""
    ordered, left, status, _ = row.demand
    if status in ("stock", "closed"):
        return len(order.pieces)
    if left is None:
        return order.closed or 0
    if ordered is None:
        return max(len(order.pieces) - left, order.closed or 0)
    return max(ordered - order.made_elsewhere - left, 0)

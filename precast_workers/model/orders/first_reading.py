"""The pieces of an order book that no plan knows yet."""

from typing import Any

from precast_workers.model.messages.errors import InputError, KeyPath, Locator
from precast_workers.model.orders.allotment import Allotment, Dating, place_of
from precast_workers.model.orders.order import Orders, Row, by_fate
from precast_workers.model.orders.register import Register


def first_pieces(book: Orders, dating: Dating) -> tuple[dict[str, Any], Locator]:
    """The keys of an instance, and where a path into them lies in the book."""
    rows: dict[str, Row] = {}
    register, ids = Register((), rows, (), dating.due_of), {}
    if book.counting:
        (allotment := Allotment(book, register, dating=dating)).as_new()
        ids = allotment.pieces
    data: dict[str, Any] = {"components": [], "on_hold": []}
    origins: dict[str | int, list[int]] = {key: [] for key in data}
    for index, (row, demand) in enumerate(zip(book.rows, book.demands, strict=True)):
        key = "on_hold" if demand.status == "hold" else "components"
        pieces = [{**row, "id": id_} for id_ in ids[index]] if book.counting else [row] * (not demand.is_over)
        data[key] += pieces
        origins[key] += [index] * len(pieces)
        rows |= dict.fromkeys(ids.get(index, ()), row)
    if not data["components"]:
        counts = by_fate(book.left_out() | {"hold": len(data["on_hold"])})
        raise InputError(f"{book.source}: has no components to plan{f', with {counts}' * bool(counts)}")

    def locate(path: KeyPath) -> str | None:
        if len(path) > 1 and path[0] in origins and isinstance(path[1], int):
            return place_of(book, origins[path[0]][path[1]], *path[2:])
        return None

    data |= {"orders": register.orders(), "left_out": book.left_out()}
    return {key: own for key, own in data.items() if own}, locate

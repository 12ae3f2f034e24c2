"""Every component holds a pallet for as long as it would hold a mould. Only parallel lines have this rule."""

from precast_workers.engine.rules import stock
from precast_workers.engine.rules.scope import Scope
from precast_workers.engine.runtime.compiled import Ints, Pointer, inlined
from precast_workers.engine.timetable.rows import end_column


def build(scope: Scope) -> Ints:
    return stock.build([[stock.Stock(plant.pallets, len(scope.components))] for plant in scope.plants])


@inlined
def earliest_entry(pallets: Pointer) -> int:
    return stock.free_at(pallets, 0)


@inlined
def record(pallets: Pointer, row: Pointer, demoulding: int) -> None:
    stock.take(pallets, 0, row[end_column(demoulding)])


@inlined
def undo(pallets: Pointer, row: Pointer, demoulding: int) -> None:
    stock.undo(pallets, 0, row[end_column(demoulding)])

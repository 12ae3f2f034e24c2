"""Random weeks of exports, held against a ledger: no piece is lost or doubled, and loads stay right."""

import random
from collections import Counter
from dataclasses import dataclass, replace

import pytest
from hypothesis import settings

from tests.casts.hand_plans import march
from tests.casts.order_desk import read, table

__all__ = ["read"]
#: Some look like the ids of another's pieces.
MARKS = ["W1", "W1-2", "W2", "S-1"]
#: What an export has beside the ordered quantity: all rows, no delivered ones, a status, or a made quantity.
STYLES = ["kept", "removed", "status", "made"]
CHANGES = ["order", "order", "more", "fewer", "postpone", "cancel", "hold", "shift", "pin", "recast"]


@dataclass
class Order:
    number: int
    mark: str
    project: str
    count: int
    #: As the export has it, and as the plan must.
    day: int
    due: int
    made: int = 0
    is_held: bool = False
    has_left: bool = False


class Works:
    def __init__(self, read, style, seed):
        self.style, self.chance, self.day, self.pins = style, random.Random(seed), 1, {}
        self.orders = [Order(0, "last", "Last", 1, 300, 300)]
        for _ in range(5):
            self.order()
        self.now = read(self.export())

    def order(self):
        pick, day = self.chance.choice, self.day + self.chance.randint(4, 14)
        self.orders.append(
            Order(len(self.orders), pick(MARKS), pick(["Quay", "School"]), pick([1, 1, 2, 4]), day, day)
        )

    def export(self):
        def extra(own):
            status = "hold" if own.is_held else "open"
            status = "delivered" if own.has_left else "stock" if own.made == own.count else status
            return {"status": f",{status}", "made": f",{own.made}"}.get(self.style, "")

        listed = [own for own in self.orders if own.count and not (own.has_left and self.style == "removed")]
        rows = [f"{o.mark},{o.project},{march(o.day)},{o.count},R{o.number}{extra(o)}" for o in listed]
        self.chance.shuffle(rows)
        more = {"status": ",status", "made": ",made quantity"}.get(self.style, "")
        return table("mark,project,due,ordered quantity,guid" + more, *rows)

    def pieces(self, order):
        return [
            id_ for own in self.now.instance.orders if own.row_id == f"R{order.number}" for id_ in own.pieces
        ]

    def morning(self):
        chance, old = self.chance, self.now
        days = {id_: self.day for id_ in old.to_cast if id_ != "last" and chance.random() < 0.3}
        old, self.day = replace(old, days=days), self.day + chance.choice([1, 1, 2, 3])
        said = {"forget_before": march(self.day - 2)} if chance.random() < 0.5 else {}
        gone = {
            p.id for own in old.schedule.deliveries if own.leaves < march(self.day) for p in own.load.pieces
        }
        made = {*old.instance.by_id.keys() - old.to_cast, *days} - self.held()
        for order in self.orders:
            kept = [id_ for id_ in self.pieces(order) if id_ in old.instance.by_id]
            order.made += len(days.keys() & set(kept))
            order.has_left = gone >= set(kept)
        self.pins = {id_: own for id_, own in self.pins.items() if id_ not in days}
        for change in chance.sample(CHANGES, 3):
            self.change(change, said, gone, made)
        self.now = old.replan(self.day, book=self.export(), **said)
        self.check(old, gone)

    def held(self):
        return {own.id for own in self.now.instance.components if own.status == "hold"}

    def change(self, change, said, gone, made):
        """Only orders of which no load has left, and that were in the last export."""
        known = self.now.instance.by_id.keys()
        whole = [
            o for o in self.orders[1:] if (ids := set(self.pieces(o))) and ids <= known - gone and o.count
        ]
        order = self.chance.choice(whole) if whole and "shift" not in said else None
        if change == "order" and "shift" not in said:
            self.order()
        elif order is None or said.keys() & {"recast", "pin"}:
            return
        elif change == "more":
            order.count += 1
        elif change == "fewer" and order.count > max(order.made, 1) and not self.is_recast(order):
            order.count -= 1
        elif change == "cancel" and not order.made and not self.is_recast(order):
            order.count = 0
        elif change == "postpone":
            order.day = order.due = max(order.day, order.due, self.day) + self.chance.randint(1, 5)
        elif change == "hold" and self.style == "status" and not order.made and not self.is_recast(order):
            order.is_held = not order.is_held
        elif change == "shift":
            said["shift"] = f"{order.project}=+3"
            for own in self.orders:
                own.due += 3 * (own.project == order.project)
        elif change == "pin" and (free := set(self.pieces(order)) - made) and not order.is_held:
            if order.count >= len(self.pieces(order)):
                said["pin"], self.pins[min(free)] = f"{min(free)}=table 7", order
        elif change == "recast" and (done := made & set(self.pieces(order))):
            said["recast"], order.made = [min(done)], order.made - 1

    def is_recast(self, order):
        history = self.now.instance.history
        return history and not set(self.pieces(order)).isdisjoint(history.failed.values())

    def check(self, old, gone):
        now, instance = self.now, self.now.instance
        wanted, held = Counter(), Counter()
        for order in self.orders:
            (held if order.is_held else wanted)[f"R{order.number}"] = order.count - order.made
            for own in (now[id_] for id_ in self.pieces(order) if id_ in instance.by_id and id_ not in gone):
                assert (own.due, own.project) == (march(order.due), order.project)
        row_of = {id_: own.row_id for own in instance.orders for id_ in own.pieces}
        assert Counter(map(row_of.get, now.to_cast)) == +wanted
        assert Counter(map(row_of.get, self.held())) == +held
        for id_ in gone & instance.by_id.keys():
            assert now[id_] == old[id_].replaced(cast_at=None)
        for load in instance.loads:
            assert load.weight <= 10 and len({(own.due, own.project) for own in load.pieces}) == 1
        before = {own.id: own for own in old.instance.components}
        for own in instance.components:
            if (
                (was := before.get(own.id))
                and was.due == own.due
                and was.load not in self.loads_of(old, gone)
            ):
                assert own.load == was.load
        self.pins = {id_: own for id_, own in self.pins.items() if id_ in now.to_cast}
        assert all(now[id_].cast_at == "table 7" for id_ in self.pins)

    def loads_of(self, morning, ids):
        return {morning[id_].load for id_ in ids}


@pytest.mark.parametrize("style", STYLES)
def test_weeks_of_exports(read, style):
    for seed in range(max(3 * settings().max_examples // 100, 1)):
        works = Works(read, style, seed)
        for _ in range(15):
            works.morning()

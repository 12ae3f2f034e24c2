"""Random weeks of a works, held against a ledger: no piece is lost or doubled, and history never changes."""

import os
import tempfile
from datetime import date, datetime, timedelta
from itertools import count
from pathlib import Path
from shutil import rmtree
from unittest.mock import patch

import pytest
from hypothesis import seed, settings, strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

import precast_workers as precast
from precast_workers.model.messages.message import Message
from tests.replan.ledger import STYLES, Order, write_export
from tests.support import examples

START = datetime(2027, 3, 1, 8)
PLANT = """start = 2027-03-01T08:00:00
[[plants]]
calendar.workdays = ["mon", "tue", "wed", "thu", "fri"]
[norms.wall]
late_cost = 10
early_cost = 0.5
hours = { "mould assembly" = 3, casting = 1, curing = 12, demoulding = 1, finishing = 1 }
"""
#: Some look like the ids of another's pieces.
MARKS = ["W1", "W1-2", "W2", "S-1"]
SEARCH = {"evaluations": 200, "islands": 1, "workers": 1}
CHANGES = ["order", "more", "fewer", "postpone", "hold", "release", "cancel", "recast", "drop", "deliver"]


class Works(RuleBasedStateMachine):
    def __init__(self, style):
        super().__init__()
        self.style, self.folder = style, Path(tempfile.mkdtemp())
        self.orders, self.numbers, self.now = [], count(1000), START
        self.finished, self.begun, self.recasts, self.dates = set(), set(), set(), set()
        #: By id and stage, the times of what has ended; and by id, what a delivered piece has cost.
        self.times, self.costs = {}, {}

    def teardown(self):
        rmtree(self.folder)

    @initialize(chance=st.randoms(use_true_random=True))
    def first_plan(self, chance):
        self.chance = chance
        # It is released late, so that there is always something left to plan.
        self.orders.append(Order("last", date(2027, 12, 1), 1, 1, release=date(2027, 11, 1)))
        for _ in range(5):
            self.order()
        (self.folder / "plant.toml").write_text(PLANT)
        self.result = precast.solve(precast.read(self.export(), plant=self.folder / "plant.toml"), **SEARCH)
        self.take(self.result)

    @rule(
        changes=st.lists(st.sampled_from(CHANGES), max_size=4), days=st.integers(1, 3), forgets=st.booleans()
    )
    def morning(self, changes, days, forgets):
        behind = self.now + timedelta(days=days) * self.chance.choice([1, 1, 0.5])
        self.now += timedelta(days=days)
        sheet = precast.progress(self.result, at=behind)
        self.begun |= {row["id"] for row in sheet}
        self.finished |= {row["id"] for row in sheet if row["stage"] == "finishing" and row["end"]}
        self.recasts -= self.finished
        self.times |= {(row["id"], row["stage"]): (row["start"], row["end"]) for row in sheet if row["end"]}
        self.flags, self.moved = {"recast": [], "drop": []}, set()
        for change in sorted(changes, key=lambda name: name != "recast"):
            getattr(self, change)()
        forget = {"forget_before": self.now - timedelta(days=2)} if forgets else {}
        self.take(self.replan(at=self.now, progress=sheet, book=self.export(), **self.flags, **forget))

    @rule(call=st.integers(0, 20))
    def failed_write(self, call):
        """The disk fills up, and the folder is as it was."""
        plan, calls, sync = self.folder / "plan", count(), os.fsync
        precast.save(self.result, plan)
        before = {path.name: path.read_bytes() for path in plan.glob("*.*") if "unsaved" not in path.name}
        later = precast.reschedule(self.result, at=self.now + timedelta(days=9), **SEARCH)

        def fill_up(descriptor):
            if next(calls) == call % 8:
                raise OSError(28, "No space left on device")
            sync(descriptor)

        with patch("os.fsync", fill_up), pytest.raises(precast.PrecastError, match="No space left"):
            precast.save(later, plan)
        assert {name: (plan / name).read_bytes() for name in before} == before
        self.result = precast.read_result(plan / "result.json")

    def replan(self, **asked):
        """A question gets the true answer, and so does a warning that asks one."""
        truth = {"finished_rows": "kept" if self.style.keeps_finished_rows else "removed"}
        truth |= {"columns": {"qty": "ordered quantity", "open qty": "quantity to deliver"}}
        for _ in range(3):
            try:
                result = precast.reschedule(self.result, **asked, **SEARCH, notify=(heard := []).append)
                questions = [Message(said).choices for said in heard if "orders none" in said]
                if not questions:
                    return result
            except precast.InputError as error:
                questions = [message.choices for message in error.messages]
                assert all(questions), error
            asked |= {name: truth[name] for choices in questions for name in choices[0].options}
        raise AssertionError("an answer did not settle its question")

    def export(self):
        write_export(path := self.folder / "export.csv", self.style, self.orders, self.finished)
        for order in self.orders:
            order.delivered_as_exported = order.delivered
        return path

    def take(self, result):
        result.lay_out()
        self.result = result = type(result).model_validate(result.to_data())
        instance, plan = result.instance, result.pick(result.laid_out)
        pieces = {piece.id: piece for piece in instance.pieces if piece.id not in instance.failed}
        # What is made although its order is cancelled, or may have left the export, keeps its date.
        stopped = {i for o in self.orders for i in (o.pieces if o.status == "cancelled" else o.failed)}
        settled = self.finished | (stopped & (self.begun | self.recasts))
        for order in self.orders:
            order.pieces &= settled
        for id_, piece in pieces.items():
            if id_ not in settled:
                day = instance.date_at(round(piece.due * 3600)).date()
                (order,) = (own for own in self.orders if own.due == day)
                assert id_.startswith(order.mark)
                order.pieces.add(id_)
        assert self.begun - self.finished <= pieces.keys() >= self.recasts
        held = {piece.id for piece in instance.on_hold}
        for order in self.orders:
            fixed = order.pieces & (self.begun | self.recasts)
            wanted = 0 if order.status == "cancelled" else order.ordered
            assert len(order.pieces) == max(wanted, len(fixed)), order
            assert order.pieces & held == (order.pieces - fixed if order.status == "on hold" else set()), (
                order
            )
        self.check_history(result, plan)

    def check_history(self, result, plan):
        instance = result.instance
        for row in result.timetable_rows(plan):
            if then := self.times.get((row["id"], row["stage"])):
                assert tuple(instance.date_at(round(row[key] * 3600)) for key in ("start", "end")) == then
        for passage in result.timetable(plan).passages:
            id_, due = passage.component.id, passage.delivery - passage.lateness
            if id_ in self.finished and due <= instance.now:
                assert self.costs.setdefault(id_, passage.cost) == passage.cost
        # Its id may be given again once the export has lost it too.
        for id_ in self.finished - instance.projects().keys():
            self.scrap(id_)
            for order in self.orders:
                if id_ in order.pieces:
                    self.finished.add(old := f"{id_} {next(self.numbers)}")
                    self.begun.add(old)
                    order.pieces ^= {id_, old}

    def scrap(self, id_):
        self.times = {key: times for key, times in self.times.items() if key[0] != id_}
        self.costs.pop(id_, None)
        self.finished.discard(id_)
        self.begun.discard(id_)

    def free_date(self):
        """A date tells the ledger which order a piece is for."""
        dates = (self.now.date() + timedelta(days=days) for days in range(2, 90))
        self.dates.add(day := self.chance.choice([day for day in dates if day not in self.dates][:8]))
        return day

    def any_order(self, fits=lambda order: True):
        """Of those that are not yet made in full."""
        orders = [
            order
            for order in self.orders[1:]
            if order.status != "cancelled"
            and len(order.pieces & (self.finished | order.failed)) < order.ordered
        ]
        orders = list(filter(fits, orders))
        return self.chance.choice(orders) if orders else Order("none", date.min, 1, 0)

    def can_change(self, order):
        """An open quantity cannot show a change that pieces in the yard, or a recast, would hide."""
        alike = (own for own in self.orders if own.mark == order.mark)
        is_level = all(own.delivered_as_exported == len(own.pieces & self.finished) for own in alike)
        is_clear = not order.failed and (is_level or "qty to make" in self.style.quantities)
        return bool(self.style.quantities) and (is_clear or not self.style.is_open)

    def order(self):
        quantity = self.chance.randint(1, 4) if self.style.quantities else 1
        self.orders.append(Order(self.chance.choice(MARKS), self.free_date(), quantity, next(self.numbers)))

    def more(self):
        self.any_order(self.can_change).ordered += self.chance.randint(1, 2)

    def fewer(self):
        self.any_order(
            lambda own: (
                self.can_change(own) and own.ordered > len(own.pieces & (self.begun | self.recasts)) + 1
            )
        ).ordered -= 1

    def postpone(self):
        """If two rows of a mark move at once, only their ids tell which is which."""
        order = self.any_order(lambda own: self.style.has_row_ids or own.mark not in self.moved)
        order.due = self.free_date()
        self.moved.add(order.mark)

    def hold(self):
        self.any_order().status = "on hold"

    def release(self):
        self.any_order(lambda order: order.status == "on hold").status = "released"

    def cancel(self):
        self.any_order().status = "cancelled"

    def deliver(self):
        for order in self.orders:
            if self.chance.random() < 0.7:
                order.delivered = max(order.delivered, len(order.pieces & self.finished))

    def recast(self):
        ids = sorted(self.begun & self.result.instance.by_id.keys() - self.recasts - {"last"})
        if ids:
            self.flags["recast"].append(id_ := self.chance.choice(ids))
            self.recasts.add(id_)
            for order in self.orders:
                order.failed |= {id_} & order.pieces & self.finished
            self.scrap(id_)

    def drop(self):
        """A recast that is not wanted after all is dropped by hand."""
        for order in self.orders:
            for id_ in sorted(order.pieces & self.recasts - self.begun) * (order.status == "cancelled"):
                self.flags["drop"].append(id_)
                self.recasts.discard(id_)
                order.pieces.discard(id_)


def name_of(style):
    return "-".join(
        [*style.quantities, "kept" if style.keeps_finished_rows else "removed", *["ids"] * style.has_row_ids]
    )


@pytest.mark.slow
@pytest.mark.parametrize("style", STYLES, ids=name_of)
def test_no_piece_is_lost_or_doubled_and_history_never_changes(style):
    runs = settings(examples(2), stateful_step_count=14)
    run_state_machine_as_test(seed(STYLES.index(style))(lambda: Works(style)), settings=runs)

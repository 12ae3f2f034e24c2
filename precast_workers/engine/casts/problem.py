"""An instance as the kernels' memory, with nothing placed yet."""

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.numbering import Plan
from precast_workers.engine.casts.order_records import OrderRecords
from precast_workers.engine.casts.plans import enter, open_consignments, read_out
from precast_workers.engine.casts.plant_records import PlantRecords
from precast_workers.engine.casts.supplies import Supplies
from precast_workers.engine.casts.words import Words
from precast_workers.engine.runtime.compiled import Ints, as_ints
from precast_workers.model import limits
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.messages.errors import InputError
from precast_workers.model.units import use_units


class Problem:
    """For casts on the first so many `days`. It is built once, and each search takes a copy."""

    def __init__(self, instance: CastInstance, days: int) -> None:
        self.instance, self.days, self.supplies = instance, days, Supplies(instance, days)
        # The tables come first, so that their addresses are known.
        words, pieces = Words(instance, r.HEAD_SIZE + self.supplies.size), instance.to_cast
        works = PlantRecords(instance, days, self.supplies, words)
        orders = OrderRecords(instance, days, works, words)
        self.pools, self.kinds, self.dearest = works.pools, works.kinds, works.dearest
        self.lot_at, self.least_priority = orders.lot_at, orders.least_priority
        self.lots, self.cure = as_ints(list(self.lot_at)), as_ints([piece.cure_days for piece in pieces])
        #: What a day in the yard costs for the mean piece.
        self.mean_rate = sum(words.money(piece.storage_cost) for piece in pieces) / len(pieces)
        self._require_exact_figures(words)
        self._add_workspace(words)
        self._empty, consignments = as_ints(words), as_ints(orders.consignments)
        del words, works, orders
        self.supplies.write(self._empty[r.HEAD_SIZE :])
        memory = self.memory()
        open_consignments(memory, consignments)
        self._empty = memory[: len(self._empty)].copy()

    def memory(self, plan: Plan | None = None, is_own: Ints | None = None) -> Ints:
        """With a plan, of which the search may change the columns that are its own."""
        size = len(self._empty)
        memory = np.zeros(4 * size, np.int64)  # Only the pages that are used take room.
        memory[:size] = self._empty
        memory[[r.STAMPS, r.JOURNAL, r.JOURNAL_END, r.STAMP]] = size, 2 * size, 2 * size, 0
        if plan is not None:
            held = np.zeros(len(self.cure), np.int64)
            np.maximum.at(held, plan[r.PLAN_CAST], self.cure)
            enter(memory, plan, np.ones_like(held) if is_own is None else is_own, self.lots, self.pools, held)
        return memory

    def plan_in(self, memory: Ints, around: Plan | None = None) -> Plan:
        """`around` has the columns that are not the search's own."""
        plan = np.zeros((r.PLAN_ROWS, len(self.cure)), np.int64) if around is None else around.copy()
        read_out(memory, plan)
        return plan

    def _add_workspace(self, words: Words) -> None:
        count, spare = len(self.lots), 0
        for _ in range(count):
            spare = words.record({r.NEXT_CAST: spare}, r.CAST_SIZE)
        words[r.DAYS], words[r.SPARE_CAST] = self.days, spare
        words[r.TOLLS], words[r.RENTS] = self.supplies.cells, 2 * self.supplies.cells
        words[r.OWN], words[r.OWN_COUNT] = words.record(dict(enumerate(self.lots.tolist()))), count
        words[r.LOOSE] = words.record({0: 0}, 2 * count)
        most = limits.PIECES_SIDE_BY_SIDE + max(map(len, self.lot_at.values()))
        for field in (r.TRIAL, r.CHOSEN, r.QUEUE):
            words[field] = words.record({0: 0}, 1 + most * r.BOX_SIZE)

    def _require_exact_figures(self, words: Words) -> None:
        """The sums must fit 63 bits, in any plan."""
        instance = self.instance
        days = self.supplies.calendar_days + max(
            abs(words.day(own.due or instance.first_day)) for own in instance.loads
        )
        trip = max(
            (words.money(own.cost) for plant in instance.plants for own in plant.transport.values()),
            default=0,
        )
        if (self.dearest + trip + self.mean_rate * days) * len(self.cure) >= 2**61:
            raise InputError("the costs are too large or too fine to be added up exactly; round them")
        uses = [own.uses for plant in instance.plants for own in plant.carriers.values()]
        most = max((amount for own in uses for amount in own.values()), default=0) * len(self.cure)
        if use_units(most + sum(max(own.uses.values(), default=0) for own in instance.to_cast)) >= 2**62:
            raise InputError("the uses are too large to be added up exactly; give them in a larger unit")
        if sum(load.priority for load in instance.loads) * words.late_scale * days * r.WHOLE >= 2**61:
            raise InputError("the priorities are too large or too fine to be added up exactly; round them")

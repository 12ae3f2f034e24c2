"""An instance as the kernels' memory, with nothing placed yet."""

from copy import copy
from typing import Self

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.home_records import HomeRecords
from precast_workers.engine.casts.numbering import Numbering, Plan
from precast_workers.engine.casts.order_records import OrderRecords
from precast_workers.engine.casts.plans import enter, open_consignments, read_out
from precast_workers.engine.casts.plant_records import PlantRecords
from precast_workers.engine.casts.supplies import Supplies
from precast_workers.engine.casts.words import Words
from precast_workers.engine.runtime.compiled import Ints, as_ints
from precast_workers.model import limits
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.replan.moves import Homes
from precast_workers.model.messages.errors import InputError
from precast_workers.model.units import use_units


class Problem:
    """For casts on the first so many `days`. It is built once, and each search takes a copy."""

    def __init__(self, instance: CastInstance, days: int, homes: Homes | None = None) -> None:
        """With `homes`, it counts moves."""
        self.instance, self.days, self.numbering = instance, days, Numbering(instance, homes)
        self.supplies = Supplies(instance, days, self.numbering.pools)
        # The tables come first, so that their addresses are known.
        words, pieces = Words(instance, r.HEAD_SIZE + self.supplies.size), instance.to_cast
        works = PlantRecords(instance, days, self.supplies, words)
        orders = OrderRecords(instance, days, works, words, homes)
        self._homes = homes and HomeRecords(homes, self.numbering, works, orders.piece_at, words)
        self.pools, self.kinds, self.dearest = works.pools, works.kinds, works.dearest
        self.lot_at, self.least_priority = orders.lot_at, orders.least_priority
        self.lots, self.cure = as_ints(list(self.lot_at)), as_ints([piece.cure_days for piece in pieces])
        self.loads, self._consignments = as_ints(orders.loads), as_ints(orders.consignments)
        #: What a day in the yard costs for the mean piece.
        self.mean_rate = sum(words.money(piece.storage_cost) for piece in pieces) / max(len(pieces), 1)
        self._require_exact_figures(words)
        self._add_workspace(words)
        self._empty = as_ints(words)
        del words, works, orders
        self.supplies.write(self._empty[r.HEAD_SIZE :])
        self._time_loads()
        #: Those that still have a piece to cast.
        self.open_loads = int(np.count_nonzero(self._empty[self._empty[self.loads + r.LOAD_PIECES]]))

    def _time_loads(self) -> None:
        memory, loads = self.memory(), self.loads
        open_consignments(memory, self._consignments)
        late = (memory[loads + r.LEAVES] - memory[loads + r.ON_TIME]) @ memory[loads + r.PRIORITY]
        memory[r.LATE] = memory[r.SUNK] = late
        self._empty = memory[: len(self._empty)].copy()

    @property
    def sunk(self) -> int:
        """The late days of a plan in which all that is still to be cast is ready at once."""
        return int(self._empty[r.SUNK])

    def bound(self, plan: Plan, most_moves: int | None = None, unsettled: Ints | None = None) -> Self:
        """A replan's search keeps what its first plan could keep: the whole casts, and the frozen pieces.

        The former casts of `unsettled` lots stay free, since they may need another carrier.
        """
        if not self._homes:
            return self
        bound, memory = self._copy(), self.memory(plan)
        whole, frozen = as_ints(self._homes.whole), as_ints(self._homes.frozen)
        bound._empty[whole[memory[whole + r.STRAYS] == 0] + r.IS_BOUND] = 1
        for lot in () if unsettled is None else unsettled:
            if home := memory[memory[lot + r.PIECES] + r.HOME]:
                bound._empty[memory[home + r.FORMER] + r.IS_BOUND] = 0
        # Of two that share a carrier, neither is bound.
        bound._empty[whole[bound.memory(plan)[whole + r.ITS_UPSET] > 0] + r.IS_BOUND] = 0
        homes, casts = memory[frozen + r.HOME], memory[memory[frozen + r.LOT] + r.CAST]
        stay = memory[casts + r.DAY] == memory[homes + r.HOME_DAY]
        stay &= memory[memory[casts + r.KIND] + r.KIND_PLANT] == memory[homes + r.HOME_PLANT]
        bound._empty[homes[stay] + r.MOVE] = r.ANY_MOVES + 1
        bound._empty[r.MOST_MOVES] = r.ANY_MOVES if most_moves is None else most_moves
        return bound

    def redated(self, dues: Ints, priorities: Ints) -> Self:
        """With these for each load. The order of erection stays."""
        other, tiers = self._copy(), self._empty[self.loads + r.TIER]
        other._empty[self.loads + r.DUE], other._empty[self.loads + r.PRIORITY] = dues, priorities
        other._empty[tiers[tiers > 0] + r.TIER_PRIORITY] = 0
        np.add.at(other._empty, tiers[tiers > 0] + r.TIER_PRIORITY, priorities[tiers > 0])
        other._time_loads()
        return other

    def _copy(self) -> Self:
        other = copy(self)
        other._empty = self._empty.copy()
        return other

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

    def begin_at(self, memory: Ints, lots: Ints) -> None:
        """Makes these the lots around which neighbours are sought, and which are read out."""
        memory[memory[r.OWN] :][: len(lots)], memory[r.OWN_COUNT] = lots, len(lots)

    def recount_shortage(self, memory: Ints) -> None:
        """After its tolls or its rows have changed."""
        memory[r.SHORT] = self.supplies.shortage(memory[r.HEAD_SIZE :]) + memory[r.UPSET]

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
        words[r.LOOSE], words[r.RANKS] = words.record({0: 0}, count), words.record({0: 0}, count)
        words[r.MOST_MOVES] = r.ANY_MOVES
        words[r.TOUCHED] = words.record({0: 0}, len(self._homes.formers)) if self._homes else 0
        most = limits.PIECES_SIDE_BY_SIDE + max(map(len, self.lot_at.values()), default=0)
        for field in (r.TRIAL, r.CHOSEN, r.QUEUE):
            words[field] = words.record({0: 0}, 1 + most * r.BOX_SIZE)

    def _require_exact_figures(self, words: Words) -> None:
        """The sums must fit 63 bits, in any plan."""
        instance = self.instance
        dates = [own.due or instance.today for own in instance.loads] + [
            own.date for own in instance.past_casts
        ]
        days = self.supplies.calendar_days + max((abs(words.day(own)) for own in dates), default=0)
        trip = max(
            (words.money(own.cost) for plant in instance.plants for own in plant.transport.values()),
            default=0,
        )
        if (
            sum(self.dearest + trip + words.money(own.storage_cost) * days for own in instance.planned)
            >= 2**61
        ):
            raise InputError("the costs are too large or too fine to be added up exactly; round them")
        uses = [own.uses for plant in instance.plants for own in plant.carriers.values()]
        most = max((amount for own in uses for amount in own.values()), default=0) * len(self.cure)
        if use_units(most + sum(max(own.uses.values(), default=0) for own in instance.to_cast)) >= 2**62:
            raise InputError("the uses are too large to be added up exactly; give them in a larger unit")
        if sum(load.priority for load in instance.loads) * words.late_scale * days * r.WHOLE >= 2**61:
            raise InputError("the priorities are too large or too fine to be added up exactly; round them")

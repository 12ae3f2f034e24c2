"""An instance as the kernels' memory, with nothing placed yet."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import groupby
from typing import Any

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.numbering import Plan, pools_of
from precast_workers.engine.casts.plans import enter, open_consignments, read_out
from precast_workers.engine.casts.supplies import Supplies
from precast_workers.engine.runtime.compiled import Ints, as_ints
from precast_workers.model import limits
from precast_workers.model.casts.fields import millimetres
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.loads import Load, consignments_of, lots_of
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.plant import Carrier, CastPlant
from precast_workers.model.casts.scales import cost_scale, late_scale
from precast_workers.model.casts.schedule import plant_of_stock
from precast_workers.model.casts.ways import Way, footprints, kinds_for, obstacle, room_on, use_units
from precast_workers.model.messages.errors import InputError
from precast_workers.model.units import MONEY_SCALE, millionths

_OWN_MOULD = Carrier(cost=0)


class Problem:
    """For casts on the first so many `days`. It is built once, and each search takes a copy."""

    def __init__(self, instance: CastInstance, days: int) -> None:
        self.instance, self.days = instance, days
        self.late_scale, self.cost_scale = late_scale(instance), cost_scale(instance)
        self._words = [0] * r.HEAD_SIZE
        self._lists: dict[tuple[int, ...], int] = {}
        self.supplies = Supplies(instance, days)
        # The tables come first, so that their addresses are known.
        self._words += [0] * (self.supplies.size)
        self._plants = {plant.name: self._add_plant(number) for number, plant in enumerate(instance.plants)}
        self._add_kinds()
        loads = self._add_loads()
        self._add_lots(loads)
        self._add_workspace()
        self._empty = as_ints(self._words)
        self.supplies.write(self._empty[r.HEAD_SIZE :])
        del self._words, self._lists
        memory = self.memory()
        open_consignments(memory, as_ints(self._consignments))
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

    def _record(self, fields: Mapping[int, int], size: int = 0) -> int:
        address = len(self._words)
        self._words += [fields.get(field, 0) for field in range(max(size, max(fields) + 1))]
        return address

    def _list(self, entries: Iterable[int]) -> int:
        if (key := tuple(entries)) not in self._lists:
            self._lists[key] = len(self._words)
            self._words += (*key, 0)
        return self._lists[key]

    def _money(self, amount: float) -> int:
        return millionths(amount) * self.cost_scale // MONEY_SCALE

    def _day(self, day: date) -> int:
        return (day - self.instance.first_day).days

    def _add_plant(self, number: int) -> int:
        following, last = (r.HEAD_SIZE + own for own in self.supplies.calendar_at(number))
        fields = {r.NEXT_WORKDAY: following, r.LAST_WORKDAY: last, r.PLANT_NUMBER: number, r.PLANT_KINDS: 0}
        return self._record(fields)

    def _needs(self, plant: CastPlant, sort: str, amounts: Mapping[Any, int]) -> int:
        rows = ((self.supplies.row_at((plant.name, sort, name)), amount) for name, amount in amounts.items())
        return self._list(
            word for row, amount in rows if row and amount for word in (r.HEAD_SIZE + row, amount)
        )

    def _add_kinds(self) -> None:
        pools = list(enumerate(pools_of(self.instance)))
        self.dearest = max(
            [self._money(c.cost) for p in self.instance.plants for c in p.carriers.values()] + [1]
        )
        self._kinds: dict[tuple[str, str | None], int] = {}
        self._pinned: dict[tuple[str, str | None, int], int] = {}
        addresses = []
        for (name, kind), group in groupby(pools, key=lambda own: (own[1].plant.name, own[1].kind)):
            plant = self.instance.plant_named[name]
            self._kinds[name, kind] = address = self._add_kind(plant, kind)
            own = []
            for number, pool in group:
                fields = {
                    r.POOL_NEEDS: self._needs(plant, "pool", {number: 1}),
                    r.POOL_NUMBER: number,
                    r.POOL_KIND: address,
                }
                own.append(self._record(fields))
                self._pinned |= {(name, kind, first): own[-1] for first in pool.numbers[:1]}
            self._words[address + r.POOLS] = self._list(own)
            addresses += own
        self.pools = as_ints(addresses)
        #: By pool.
        self.kinds = as_ints([self._words[pool + r.POOL_KIND] for pool in addresses])

    def _add_kind(self, plant: CastPlant, kind: str | None) -> int:
        carrier = _OWN_MOULD if kind is None else plant.carriers[kind]
        length, width = room_on(carrier) if carrier.length else (1, 1)
        most = min(
            carrier.piece_limit or limits.COMPONENTS, limits.PIECES_SIDE_BY_SIDE if width > 1 else 2**31
        )
        cost = self._money(carrier.cost)
        return self._record(
            {
                r.KIND_PLANT: self._plants[plant.name],
                r.KIND_LENGTH: length,
                r.KIND_WIDTH: width,
                r.GAP: millimetres(carrier.gap),
                r.MOST: most,
                r.KIND_COST: cost,
                # Even a free cast takes a carrier from others.
                r.KIND_WEIGHT: r.WHOLE**2
                * max(cost * 100, self.dearest)
                // (100 * self.dearest)
                * (most > 1),
                r.KIND_USES: self._needs(plant, "limit", {k: use_units(v) for k, v in carrier.uses.items()}),
                r.CASTS_ON: self._record({0: 0}, self.days),
            }
        )

    def _add_loads(self) -> dict[int, int]:
        """Returns each one's address by its `id`."""
        addresses, tiers = {}, defaultdict[str, dict[int, list[int]]](dict)
        for load in self.instance.loads:
            trips = (
                (p.travel_days(load.site), self._money(p.trip_to(load.site).cost))
                for p in self.instance.plants
            )
            priority = millionths(load.priority) * self.late_scale // MONEY_SCALE
            fields = {
                r.DUE: self._day(load.due) if load.due else r.UNDATED,
                r.PRIORITY: priority if load.due else 0,
                r.TRIPS: self._list(word for trip in trips for word in trip),
            }
            addresses[id(load)] = address = self._record(fields)
            if load.due and load.erection:
                tiers[load.erection].setdefault(fields[r.DUE], []).append(address)
        self.least_priority = min(
            filter(None, (self._words[own + r.PRIORITY] for own in addresses.values())), default=1
        )
        for by_due in tiers.values():
            behind = 0
            for due, members in reversed(by_due.items()):
                priority = sum(self._words[own + r.PRIORITY] for own in members)
                fields = {r.ARRIVAL: due, r.TIER_DUE: due, r.TIER_PRIORITY: priority, r.NEXT_TIER: behind}
                behind = self._record(fields | {r.TIER_LOADS: self._list(members)})
                for own in members:
                    self._words[own + r.TIER] = behind
                    # Until its plant is chosen, it seems to arrive on time.
                    self._words[own + r.LEAVES] = self._words[own + r.ON_TIME] = due
        return addresses

    def _add_lots(self, loads: Mapping[int, int]) -> None:
        """In the order of the planner's rule: by consignment, and the largest first."""
        pieces = self.instance.to_cast
        self._columns = {piece.id: column for column, piece in enumerate(pieces)}
        self._load_of = {piece.id: loads[id(load)] for load in self.instance.loads for piece in load.pieces}
        self._families: dict[str | None, int] = {}
        self._members: dict[int, list[int]] = defaultdict(list)
        self._used: dict[str, dict[int, None]] = defaultdict(dict)
        lot_of = {lot[0].id: lot for lot in lots_of(pieces)}
        #: By address.
        self.lot_at: dict[int, list[Piece]] = {}
        self._consignments = []
        for consignment in consignments_of(self.instance.loads):
            lots = [lot_of[piece.id] for load in consignment for piece in load.pieces if piece.id in lot_of]
            self._consignments.append(
                self._add_consignment(consignment, sorted(lots, key=_bulk, reverse=True), loads)
            )
        for load in loads.values():
            self._words[load + r.LOAD_PIECES] = self._list(self._members[load])
        for name, plant in self._plants.items():
            self._words[plant + r.PLANT_KINDS] = self._list(self._used[name])
        self.lots, self.cure = as_ints(list(self.lot_at)), as_ints([piece.cure_days for piece in pieces])
        #: What a day in the yard costs for the mean piece.
        self.mean_rate = sum(self._money(piece.storage_cost) for piece in pieces) / len(pieces)
        self._require_exact_figures()

    def _add_consignment(
        self, consignment: Sequence[Load], lots: Sequence[list[Piece]], loads: Mapping[int, int]
    ) -> int:
        pins = {piece.plant for load in consignment for piece in load.pieces if piece.plant}
        plants = [plant for plant in self.instance.plants if not pins or plant.name in pins]
        ways = [[Way(plant, kind) for kind in kinds_for(lot) for plant in plants] for lot in lots]
        # The instance has checked that a lot has a way.
        ways = [
            [w for w in own if len(own) == 1 or not obstacle(lot, w)]
            for lot, own in zip(lots, ways, strict=True)
        ]
        names = [p.name for p in plants if all(any(way.plant is p for way in own) for own in ways)]
        if not lots:
            names = [plant_of_stock(self.instance, consignment[0]).name]
        fields = {r.PLANTS: self._list(self._plants[name] for name in names), r.CONSIGNMENT_LOTS: 0}
        address = self._record(
            fields | {r.CONSIGNMENT_LOADS: self._list(loads[id(load)] for load in consignment)}
        )
        self._words[address + r.CONSIGNMENT_LOTS] = self._list(
            [
                self._add_lot(lot, [way for way in own if way.plant.name in names], address)
                for lot, own in zip(lots, ways, strict=True)
            ]
        )
        return address

    def _add_lot(self, lot: list[Piece], ways: Sequence[Way], consignment: int) -> int:
        pinned = next((self._day(piece.cast_on) for piece in lot if piece.cast_on), None)
        release = max(self._day(piece.release) if piece.release else 0 for piece in lot)
        fields = {
            r.FAMILY: self._families.setdefault(lot[0].family, len(self._families)),
            r.CURE: max(piece.cure_days for piece in lot),
            r.FIRST_DAY: max(release, 0) if pinned is None else pinned,
            r.LAST_DAY: self.days - 1 if pinned is None else pinned,
            r.CONSIGNMENT: consignment,
            r.WAYS: self._list([self._add_way(lot, way) for way in ways]),
            r.BULK: _bulk(lot),
            r.PIECES: (first := len(self._words) + r.LOT_SIZE),
            r.PIECES_END: first + len(lot) * r.PIECE_SIZE,
        }
        self.lot_at[address := self._record(fields, r.LOT_SIZE)] = lot
        for piece in lot:
            fields = {
                r.LOAD: self._load_of[piece.id],
                r.RATE: self._money(piece.storage_cost),
                r.AGE: piece.age_days,
                r.LENGTH: millimetres(piece.length or 0),
                r.WIDTH: millimetres(piece.width or 0),
                r.TURNS: piece.turn,
                r.LOT: address,
                r.NUMBER: self._columns[piece.id],
            }
            self._members[fields[r.LOAD]].append(self._record(fields, r.PIECE_SIZE))
        return address

    def _add_way(self, lot: Sequence[Piece], way: Way) -> int:
        (plant, kind), area, wide = way, 0, 0
        address = self._kinds[plant.name, kind]
        self._used[plant.name][address] = None
        uses = Counter[str]()
        for piece in lot:
            uses.update({name: use_units(amount) for name, amount in piece.uses.items()})
            if kind is not None and plant.carriers[kind].length:
                sizes, width = footprints(piece, plant.carriers[kind]), self._words[address + r.KIND_WIDTH]
                area += sizes[0][0] * sizes[0][1]
                wide += min(along if 2 * across > width else 0 for along, across in sizes)
        pin = next(filter(None, (piece.pinned_carrier for piece in lot)), None)
        fields = {
            r.WAY_KIND: address,
            r.WAY_POOL: self._pinned[plant.name, *pin] if pin else 0,
            r.WAY_AREA: area,
            r.WAY_WIDE: wide,
            r.USES: self._needs(plant, "limit", uses),
            r.MOULDS: self._needs(plant, "mould", Counter(piece.mould for piece in lot if piece.mould)),
        }
        self.supplies.note_user(address, plant.name, kind, [*uses], [piece.mould for piece in lot])
        return self._record(fields)

    def _add_workspace(self) -> None:
        words, count, spare = self._words, len(self.lots), 0
        for _ in range(count):
            spare = self._record({r.NEXT_CAST: spare}, r.CAST_SIZE)
        words[r.DAYS], words[r.SPARE_CAST] = self.days, spare
        words[r.TOLLS], words[r.RENTS] = self.supplies.cells, 2 * self.supplies.cells
        words[r.OWN], words[r.OWN_COUNT] = self._record(dict(enumerate(self.lots.tolist()))), count
        words[r.LOOSE] = self._record({0: 0}, 2 * count)
        most = limits.PIECES_SIDE_BY_SIDE + max(map(len, self.lot_at.values()))
        for field in (r.TRIAL, r.CHOSEN, r.QUEUE):
            words[field] = self._record({0: 0}, 1 + most * r.BOX_SIZE)

    def _require_exact_figures(self) -> None:
        """The sums must fit 63 bits, in any plan."""
        instance = self.instance
        days = self.supplies.calendar_days + max(
            abs(self._day(own.due or instance.first_day)) for own in instance.loads
        )
        trip = max(
            (self._money(own.cost) for plant in instance.plants for own in plant.transport.values()),
            default=0,
        )
        if (self.dearest + trip + self.mean_rate * days) * len(self.cure) >= 2**61:
            raise InputError("the costs are too large or too fine to be added up exactly; round them")
        uses = [own.uses for plant in instance.plants for own in plant.carriers.values()]
        most = max((amount for own in uses for amount in own.values()), default=0) * len(self.cure)
        if use_units(most + sum(max(own.uses.values(), default=0) for own in instance.to_cast)) >= 2**62:
            raise InputError("the uses are too large to be added up exactly; give them in a larger unit")
        if sum(load.priority for load in instance.loads) * self.late_scale * days * r.WHOLE >= 2**61:
            raise InputError("the priorities are too large or too fine to be added up exactly; round them")


def _bulk(lot: Sequence[Piece]) -> int:
    """Its area in square centimetres, up to what a rank has room for."""
    return min(round(sum((piece.length or 1) * (piece.width or 1) for piece in lot) * 10_000), 2**28)

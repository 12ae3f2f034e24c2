"""The records of the loads, their consignments, lots and pieces, and of the ways to cast each lot."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.plant_records import PlantRecords
from precast_workers.engine.casts.words import Words
from precast_workers.model.casts.fields import millimetres
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.loads import Load, consignments_of, lots_of
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.replan.moves import Homes
from precast_workers.model.casts.schedule import plant_of_stock, pour_of
from precast_workers.model.casts.ways import Way, footprints, kinds_for, obstacle
from precast_workers.model.units import use_units


class OrderRecords:
    """Writes them, and keeps their addresses."""

    def __init__(
        self, instance: CastInstance, days: int, works: PlantRecords, words: Words, homes: Homes | None
    ) -> None:
        self._instance, self._days, self._works, self._words, self._homes = (
            instance,
            days,
            works,
            words,
            homes,
        )
        pours = [pour_of(instance, cast) for cast in instance.past_casts]
        self._made = {piece.id: pour for pour in pours for piece in pour.pieces}
        words[r.COST] += sum(words.money(pour.carrier.cost) for pour in pours if pour.carrier)
        loads = self._add_loads()
        #: In the instance's order.
        self.loads = list(loads.values())
        self._add_lots(loads)

    def _add_loads(self) -> dict[int, int]:
        """Returns each one's address by its `id`."""
        addresses, tiers = {}, defaultdict[str, dict[int, list[int]]](dict)
        for load in self._instance.loads:
            trips = (
                (p.travel_days(load.site), self._words.money(p.trip_to(load.site).cost))
                for p in self._instance.plants
            )
            priority = self._words.priority(load.priority)
            fields = {
                r.DUE: self._words.day(load.due) if load.due else r.UNDATED,
                r.PRIORITY: priority if load.due else 0,
                r.TRIPS: self._words.listing(word for trip in trips for word in trip),
            }
            addresses[id(load)] = address = self._words.record(fields | self._history_of(load))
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
                behind = self._words.record(fields | {r.TIER_LOADS: self._words.listing(members)})
                for own in members:
                    self._words[own + r.TIER] = behind
                    # Until its plant is chosen, it seems to arrive on time.
                    self._words[own + r.LEAVES] = self._words[own + r.ON_TIME] = due
                    self._words[r.COST] += due * self._words[own + r.RATES]
        return addresses

    def _history_of(self, load: Load) -> dict[int, int]:
        """Its pieces that are cast lie in the yard from the outset."""
        words, made = self._words, [(p, self._made[p.id]) for p in load.pieces if p.id in self._made]
        words[r.COST] -= sum(words.money(p.storage_cost) * words.day(pour.stripped) for p, pour in made)
        return {
            r.MADE: len(made),
            r.RATES: sum(words.money(piece.storage_cost) for piece, _ in made),
            r.READY: max([0, *(words.day(pour.stripped) + piece.age_days for piece, pour in made)]),
            r.MADE_AT: self._works.plants[made[0][1].plant.name]
            if made and made[0][0] is load.planned[0]
            else 0,
        }

    def _add_lots(self, loads: Mapping[int, int]) -> None:
        """In the order of the planner's rule: by consignment, and the largest first."""
        pieces = self._instance.to_cast
        self._columns = {piece.id: column for column, piece in enumerate(pieces)}
        self._load_of = {piece.id: loads[id(load)] for load in self._instance.loads for piece in load.pieces}
        self._families: dict[str | None, int] = {}
        self._members: dict[int, list[int]] = defaultdict(list)
        self._used: dict[str, dict[int, None]] = defaultdict(dict)
        lot_of = {lot[0].id: lot for lot in lots_of(pieces)}
        #: By address.
        self.lot_at: dict[int, list[Piece]] = {}
        self.piece_at: dict[str, int] = {}
        self.consignments = []
        for consignment in consignments_of(self._instance.loads):
            lots = [lot_of[piece.id] for load in consignment for piece in load.pieces if piece.id in lot_of]
            self.consignments.append(
                self._add_consignment(consignment, sorted(lots, key=_bulk, reverse=True), loads)
            )
        for load in loads.values():
            self._words[load + r.LOAD_PIECES] = self._words.listing(self._members[load])
        for name, plant in self._works.plants.items():
            self._words[plant + r.PLANT_KINDS] = self._words.listing(self._used[name])

    def _add_consignment(
        self, consignment: Sequence[Load], lots: Sequence[list[Piece]], loads: Mapping[int, int]
    ) -> int:
        pins = {piece.plant for load in consignment for piece in load.pieces if piece.plant}
        plants = [plant for plant in self._instance.plants if not pins or plant.name in pins]
        ways = [[Way(plant, kind) for kind in kinds_for(lot) for plant in plants] for lot in lots]
        # The instance has checked that a lot has a way.
        ways = [
            [w for w in own if len(own) == 1 or not obstacle(lot, w)]
            for lot, own in zip(lots, ways, strict=True)
        ]
        names = [p.name for p in plants if all(any(way.plant is p for way in own) for own in ways)]
        if not lots:
            names = [plant_of_stock(self._instance, consignment[0]).name]
        elif len(names) > 1:
            names = [name for name in names if name in self._begun_at(consignment)] or names
        fields = {
            r.PLANTS: self._words.listing(self._works.plants[name] for name in names),
            r.CONSIGNMENT_LOTS: 0,
        }
        address = self._words.record(
            fields | {r.CONSIGNMENT_LOADS: self._words.listing(loads[id(load)] for load in consignment)}
        )
        self._words[address + r.CONSIGNMENT_LOTS] = self._words.listing(
            [
                self._add_lot(lot, [way for way in own if way.plant.name in names], address)
                for lot, own in zip(lots, ways, strict=True)
            ]
        )
        return address

    def _begun_at(self, consignment: Sequence[Load]) -> set[str]:
        """Where it must go on. A booking at another plant does not force the rest to follow."""
        ids, homes = (
            [p.id for load in consignment for p in load.pieces],
            self._homes.home_of if self._homes else {},
        )
        names = {self._made[id_].plant.name for id_ in ids if id_ in self._made}
        return names and names | {homes[id_].plant for id_ in ids if id_ in homes}

    def _first_day(self, lot: Sequence[Piece]) -> int:
        """The frozen days take only their own pieces."""
        first = self._instance.today
        if homes := self._homes:
            first = min(
                homes.frozen_until,
                *(homes.home_of[p.id].date if p.id in homes.home_of else date.max for p in lot),
            )
        return self._words.day(max(first, *(piece.release or first for piece in lot)))

    def _add_lot(self, lot: list[Piece], ways: Sequence[Way], consignment: int) -> int:
        pinned = next((self._words.day(piece.cast_on) for piece in lot if piece.cast_on), None)
        fields = {
            r.FAMILY: self._families.setdefault(lot[0].family, len(self._families)),
            r.CURE: max(piece.cure_days for piece in lot),
            r.FIRST_DAY: self._first_day(lot) if pinned is None else pinned,
            r.LAST_DAY: self._days - 1 if pinned is None else pinned,
            r.CONSIGNMENT: consignment,
            r.WAYS: self._words.listing([self._add_way(lot, way) for way in ways]),
            r.BULK: _bulk(lot),
            r.PIECES: (first := len(self._words) + r.LOT_SIZE),
            r.PIECES_END: first + len(lot) * r.PIECE_SIZE,
        }
        self.lot_at[address := self._words.record(fields, r.LOT_SIZE)] = lot
        for piece in lot:
            fields = {
                r.LOAD: self._load_of[piece.id],
                r.RATE: self._words.money(piece.storage_cost),
                r.AGE: piece.age_days,
                r.LENGTH: millimetres(piece.length or 0),
                r.WIDTH: millimetres(piece.width or 0),
                r.TURNS: piece.turn,
                r.LOT: address,
                r.NUMBER: self._columns[piece.id],
            }
            self.piece_at[piece.id] = self._words.record(fields, r.PIECE_SIZE)
            self._members[fields[r.LOAD]].append(self.piece_at[piece.id])
        return address

    def _add_way(self, lot: Sequence[Piece], way: Way) -> int:
        (plant, kind), area, wide = way, 0, 0
        address = self._works.kind_at[plant.name, kind]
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
            r.WAY_POOL: self._works.pinned[plant.name, *pin] if pin else 0,
            r.WAY_AREA: area,
            r.WAY_WIDE: wide,
            r.USES: self._works.needs(plant, "limit", uses),
            r.MOULDS: self._works.needs(plant, "mould", Counter(piece.mould for piece in lot if piece.mould)),
        }
        self._works.supplies.note_user(address, plant.name, kind, [*uses], [piece.mould for piece in lot])
        return self._words.record(fields)


def _bulk(lot: Sequence[Piece]) -> int:
    """Its area in square centimetres, up to what a rank has room for."""
    return min(round(sum((piece.length or 1) * (piece.width or 1) for piece in lot) * 10_000), 2**28)

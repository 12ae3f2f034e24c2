"""The records of the plants, their kinds of carrier and their pools."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.supplies import Supplies
from precast_workers.engine.casts.words import Words
from precast_workers.engine.runtime.compiled import as_ints
from precast_workers.model import limits
from precast_workers.model.casts.fields import millimetres
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.plant import Carrier, CastPlant
from precast_workers.model.casts.ways import room_on
from precast_workers.model.units import use_units

_OWN_MOULD = Carrier(cost=0)


class PlantRecords:
    """Writes them, and keeps their addresses."""

    def __init__(self, instance: CastInstance, days: int, supplies: Supplies, words: Words) -> None:
        self._instance, self._days, self.supplies, self._words = instance, days, supplies, words
        self.plants = {plant.name: self._add_plant(number) for number, plant in enumerate(instance.plants)}
        self._add_kinds()

    def _add_plant(self, number: int) -> int:
        following, last = (r.HEAD_SIZE + own for own in self.supplies.calendar_at(number))
        fields = {r.NEXT_WORKDAY: following, r.LAST_WORKDAY: last, r.PLANT_NUMBER: number, r.PLANT_KINDS: 0}
        return self._words.record(fields)

    def needs(self, plant: CastPlant, sort: str, amounts: Mapping[Any, int]) -> int:
        rows = ((self.supplies.row_at((plant.name, sort, name)), amount) for name, amount in amounts.items())
        return self._words.listing(
            word for row, amount in rows if row and amount for word in (r.HEAD_SIZE + row, amount)
        )

    def _add_kinds(self) -> None:
        pools = list(enumerate(self.supplies.pools))
        self.dearest = max(
            [self._words.money(c.cost) for p in self._instance.plants for c in p.carriers.values()] + [1]
        )
        self.kind_at: dict[tuple[str, str | None], int] = {}
        self.pinned: dict[tuple[str, str | None, int], int] = {}
        addresses = []
        for (name, kind), group in groupby(pools, key=lambda own: (own[1].plant.name, own[1].kind)):
            plant = self._instance.plant_named[name]
            self.kind_at[name, kind] = address = self._add_kind(plant, kind)
            own = []
            for number, pool in group:
                fields = {
                    r.POOL_NEEDS: self.needs(plant, "pool", {number: 1}),
                    r.POOL_NUMBER: number,
                    r.POOL_KIND: address,
                }
                own.append(self._words.record(fields))
                self.pinned |= {(name, kind, first): own[-1] for first in pool.numbers[:1]}
            self._words[address + r.POOLS] = self._words.listing(own)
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
        cost = self._words.money(carrier.cost)
        return self._words.record(
            {
                r.KIND_PLANT: self.plants[plant.name],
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
                r.KIND_USES: self.needs(plant, "limit", {k: use_units(v) for k, v in carrier.uses.items()}),
                r.CASTS_ON: self._words.record({0: 0}, self._days),
            }
        )

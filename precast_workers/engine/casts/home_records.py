"""The records of a running plan's casts, and of its pieces' places in them."""

from collections.abc import Mapping

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.numbering import Numbering
from precast_workers.engine.casts.plant_records import PlantRecords
from precast_workers.engine.casts.words import Words
from precast_workers.model.casts.fields import millimetres
from precast_workers.model.casts.replan.moves import Homes


class HomeRecords:
    """Writes them, and keeps their addresses."""

    def __init__(
        self, homes: Homes, numbering: Numbering, works: PlantRecords, pieces: Mapping[str, int], words: Words
    ) -> None:
        """`pieces` has their addresses by id."""
        self.formers: list[int] = []
        #: The former casts of which every piece could stay, and the pieces of the frozen days.
        self.whole: list[int] = []
        self.frozen: list[int] = []
        for cast in homes.casts:
            staying = [placed for placed in cast.pieces if placed.id in homes.home_of]
            if not staying:
                continue
            pool = numbering.pool_of(cast)
            fields = {
                r.FORMER_POOL: 0 if pool is None else int(works.pools[pool]),
                r.FORMER_PIECES: words.listing(pieces[placed.id] for placed in staying),
            }
            self.formers.append(former := words.record(fields, r.FORMER_SIZE))
            self.whole += [former] * (len(staying) == len(cast.pieces))
            for placed in staying:
                place = millimetres(placed.x), millimetres(placed.y), placed.turned
                fields = {r.HOME_DAY: words.day(cast.date), r.HOME_PLANT: works.plants[cast.plant], r.MOVE: 1}
                fields |= {r.FORMER: former} | dict(enumerate(place, r.HOME_X))
                words[pieces[placed.id] + r.HOME] = words.record(fields)
                self.frozen += [pieces[placed.id]] * (cast.date < homes.frozen_until)

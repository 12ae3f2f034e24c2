"""A gradient for the makespan where scarce moulds set it.

The makespan only feels the last component. To gain a day on a scarce mould, many of its components must each
move forward, and no single such move is rewarded. So a search that cares for the makespan pretends that those
components cost something for every second until they end.
"""

import numpy as np

from precast_workers.engine.runtime.compiled import Floats
from precast_workers.engine.timetable.shop import CURING, TIMES, Shop
from precast_workers.model.units import WEEK


def pace_shares(shop: Shop, weekly_seconds: list[int]) -> Floats:
    """Per component. A mould type's shares add up to 1 if nothing is busier, and fall off fast if not."""
    moulds, times = shop.rules.moulds.types, shop.components[:, TIMES:]
    uses = np.bincount(moulds)
    owned = np.array(
        [
            (shop.rules.moulds.counts[plant] * (np.bincount(moulds, own) > 0))
            for plant, own in enumerate(shop.allowed)
        ]
    )
    held = np.bincount(moulds, times[:, : shop.rules.moulds.freed + 1].sum(axis=1))
    load = np.where(owned.sum(axis=0) < uses, held / np.maximum(owned.sum(axis=0), 1), 0)
    busiest_station = times[:, shop.kinds != CURING].sum(axis=0).max() * WEEK / sum(weekly_seconds)
    ratio = load / max(load.max(), busiest_station, 1)
    return np.asarray(ratio * ratio * ratio * ratio / uses)[moulds]

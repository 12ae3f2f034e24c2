"""A carrier as the floor names it."""

import re
import unicodedata

from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.messages.errors import did_you_mean
from precast_workers.model.messages.message import some_of

_NUMBERED = re.compile(r"(.*?)[ :.#-]*(\d{1,9})", re.DOTALL)


def carrier_named(plant: CastPlant, text: str, usual: str | None = None) -> tuple[str, int | None]:
    """The kind and number of "table 2" or "table". A bare number is of the `usual` kind.

    Raises ValueError if the plant has no such carrier.
    """
    if text in plant.carriers:
        return text, None
    kinds = {_plain(kind): kind for kind in plant.carriers}
    if (name := _plain(text)) in kinds:
        return kinds[name], None
    if numbered := _NUMBERED.fullmatch(name):
        name, written = numbered[1], text.rpartition(" ")[0]
        if kind := written if written in plant.carriers else kinds.get(name) if name else usual:
            count = plant.carriers[kind].count if kind in plant.carriers else 0
            if not 1 <= (number := int(numbered[2])) <= count:
                raise ValueError(f"there is no {kind} {number}; the plant has {count or 'none'}")
            return kind, number
    there = f"; it has {some_of(plant.carriers)}" * bool(plant.carriers)
    raise ValueError(f"the plant has no carrier {text!r}{did_you_mean(name, plant.carriers) or there}")


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())

"""A cast's card: its drawing, and its pieces in lists side by side."""

from collections.abc import Iterator, Mapping, Sequence
from math import ceil
from typing import NamedTuple

from precast_workers.model.casts.schedule import Pour
from precast_workers.report.casts.drawing import FULL, THIRD, Drawing, Entry, entries_of
from precast_workers.report.casts.drawing_svg import as_svg
from precast_workers.report.casts.lettering import ems

#: The type of the lists, and the ems of their columns but for the mark, the mould and the load.
_TYPE, _OTHER_EMS = 10, 20
_LONGEST_LOAD = 10


class Card(NamedTuple):
    pour: Pour
    drawing: Drawing | None
    width: int
    #: Each piece has its number in the drawing, if that has no room for its mark.
    lists: Sequence[Sequence[tuple[str, Entry]]]
    #: What the lists call each load. Long names get a number, and a key below.
    loads: Mapping[str, str]

    @property
    def svg(self) -> str:
        return as_svg(self.drawing) if self.drawing else ""


def cards(pours: Sequence[Pour], marks: Mapping[str, str]) -> Iterator[Card]:
    """Of one day's casts on carriers. It has a page to itself, so one or two may be drawn larger."""
    on_carriers = [pour for pour in pours if pour.carrier]
    return (_card(pour, marks, (THIRD + 1) * (len(on_carriers) <= 2)) for pour in on_carriers)


def _card(pour: Pour, marks: Mapping[str, str], least_width: float) -> Card:
    entries = entries_of(pour, marks)
    loads = {own.piece.load: own.piece.load for own in entries if own.piece.load}
    if any(len(name) > _LONGEST_LOAD for name in loads):
        loads = {name: f"({number})" for number, name in enumerate(loads, 1)}
    columns = [own.mark for own in entries], {piece.mould or "" for piece in pour.pieces}, loads.values()
    list_width = (sum(max(map(ems, column), default=0) for column in columns) + _OTHER_EMS) * _TYPE
    drawing = Drawing.of(pour, entries, max(list_width, least_width))
    width = drawing.width if drawing else THIRD if list_width <= THIRD else FULL
    numbered = drawing.numbered if drawing else set()
    rows = [(f"#{number}" * (number in numbered), own) for number, own in enumerate(entries, 1)]
    each = ceil(len(rows) / max(width // list_width, 1))
    return Card(pour, drawing, width, [rows[at : at + each] for at in range(0, len(rows), each)], loads)

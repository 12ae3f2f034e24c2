"""A cast to scale, seen from above. Places are millimetres on the carrier, and CSS pixels on the page."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from math import ceil
from typing import NamedTuple

from precast_workers.model.casts.fields import millimetres
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.schedule import Pour
from precast_workers.report.casts.lettering import ems
from precast_workers.report.scales import round_step


class Frame(NamedTuple):
    width: int
    #: The most that the carrier may take, over all its strips.
    height: int
    #: A long bed is drawn in strips, like the lines of a text.
    strips: int = 1


THIRD, FULL = 336, 1040
#: From the least paper to the most.
_FRAMES = (Frame(THIRD, 210), Frame(688, 230), *(Frame(FULL, 370, strips) for strips in (1, 2, 3, 4, 6)))
#: Room for the rulers, left of and above a strip, and at its right.
LEFT, _ABOVE, _RIGHT = 22, 17, 8
#: Of a carrier without a width, which is to scale only along.
_BED = 32
_TYPE = (11, 9.5, 8)


class Entry(NamedTuple):
    """A piece, as the list below the drawing has it."""

    piece: Piece
    mark: str
    size: str
    x: int
    y: int
    turned: bool
    along: int
    across: int


class Label(NamedTuple):
    lines: Sequence[str]
    type: float
    is_upright: bool
    covers_edges: bool = False


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    turned: bool
    #: None where not even its number fits.
    label: Label | None


class Strip(NamedTuple):
    y: float
    width: float
    #: Places from its left end, and metres along the carrier.
    ticks: Sequence[tuple[float, float]]
    is_first: bool
    is_last: bool


def size_of(piece: Piece) -> str:
    return " × ".join(str(millimetres(side)) for side in (piece.length, piece.width) if side and piece.length)


def entries_of(pour: Pour, marks: Mapping[str, str]) -> list[Entry]:
    """From the carrier's beginning to its end."""
    entries = []
    for piece, placed in zip(pour.pieces, pour.cast.pieces, strict=True):
        sides = millimetres(piece.length or 0), millimetres(piece.width or 0)
        place = millimetres(placed.x), millimetres(placed.y), placed.turned
        entries.append(
            Entry(piece, marks[piece.id], size_of(piece), *place, *sides[:: -1 if placed.turned else 1])
        )
    return sorted(entries, key=lambda own: (own.x, own.y))


class Drawing:
    @classmethod
    def of(
        cls, pour: Pour, entries: Sequence[Entry], least_width: float = 0, frames: Sequence[Frame] = _FRAMES
    ) -> "Drawing | None":
        """In the first frame that shows every mark well, or else in the best. None if there is no size."""
        if not (pour.carrier and pour.carrier.length):
            return None
        sizes = (millimetres(own or 0) for own in (pour.carrier.length, pour.carrier.width, pour.carrier.gap))
        length, width, gap = sizes
        tried = []
        for frame in (own for own in frames if own.width >= min(least_width, FULL)):
            tried.append(drawing := cls(entries, length, width, gap, frame))
            if not any(drawing.flaws):
                break
        return min(tried, key=lambda own: own.flaws)

    def __init__(self, entries: Sequence[Entry], length: int, width: int, gap: int, frame: Frame) -> None:
        self.width = frame.width
        cuts = _cuts(entries, length, frame.strips)
        spans = list(zip(cuts, [*cuts[1:], length], strict=True))
        scale = (frame.width - LEFT - _RIGHT) / max(end - start for start, end in spans)
        self._scale = scale = min(scale, frame.height / len(cuts) / width) if width else scale
        self.across = width * scale or _BED
        self.height = len(cuts) * (self.across + _ABOVE + 3)
        self.strips = [
            Strip(
                _ABOVE + index * (self.across + _ABOVE + 3),
                (end - start) * scale,
                list(self._ticks(start, end, 36)),
                not start,
                end == length,
            )
            for index, (start, end) in enumerate(spans)
        ]
        self.ticks_across = list(self._ticks(0, width, 22)) if width else []
        self.boxes: list[Box] = []
        #: The pieces, counted from 1, that have their number in place of their mark.
        self.numbered: set[int] = set()
        for number, own in enumerate(entries, 1):
            strip = bisect_right(cuts, own.x) - 1
            along, across = own.along * scale, own.across * scale if width else _BED
            box = along, across, gap * scale / 2
            label = _fitted([own.mark, own.size], along, across, _TYPE[:-1]) or _label(own.mark, *box)
            if label is None:
                self.numbered.add(number)
                label = _label(f"#{number}", *box)
            x, y = LEFT + (own.x - cuts[strip]) * scale, self.strips[strip].y + own.y * scale
            self.boxes.append(Box(x, y, along, across, own.turned, label))

    @property
    def unlabelled(self) -> int:
        return sum(box.label is None for box in self.boxes)

    @property
    def flaws(self) -> tuple[int, int, int]:
        """How many pieces have no label, no mark, and the smallest type."""
        small = sum(box.label.type == _TYPE[-1] for box in self.boxes if box.label)
        return self.unlabelled, len(self.numbered), small

    def _ticks(self, start: int, end: int, apart: int) -> Iterator[tuple[float, float]]:
        step = max(round(round_step(apart / self._scale)), 1)
        for at in range(ceil(start / step) * step, end + 1, step):
            yield (at - start) * self._scale, at / 1000


def _cuts(entries: Sequence[Entry], length: int, strips: int) -> list[int]:
    """Where each of at most so many strips begins. None cuts a piece."""
    blocks: list[list[int]] = []
    for own in entries if strips > 1 else ():
        if blocks and own.x < blocks[-1][1]:
            blocks[-1][1] = max(blocks[-1][1], own.x + own.along)
        else:
            blocks.append([own.x, own.x + own.along])
    span, cuts = ceil(length / strips) + max((end - start for start, end in blocks), default=0), [0]
    while (cut := cuts[-1] + span) < length:
        cuts.append(next((start for start, end in blocks if start < cut < end), cut))
    return cuts


def _label(text: str, width: float, height: float, margin: float) -> Label | None:
    """On a thin piece it may reach into the gap, of which `margin` is the piece's own."""
    if inside := _fitted([text], width, height, _TYPE[:-1]):
        return inside
    label = _fitted([text], width + margin, height + margin, _TYPE[1:])
    return label and label._replace(covers_edges=min(width, height) < label.type)


def _fitted(lines: Sequence[str], width: float, height: float, sizes: Sequence[float]) -> Label | None:
    """The first line is bold."""
    long = max(ems(lines[0], bold=True), *map(ems, lines))
    for size in sizes:
        for is_upright, (along, across) in enumerate(((width, height), (height, width))):
            if long * size + 2 <= along and (1.3 * len(lines) - 0.3) * size <= across:
                return Label(lines, size, bool(is_upright))
    return None

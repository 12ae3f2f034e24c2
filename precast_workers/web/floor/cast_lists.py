"""A cast plan's lists: each cast of a day and a kind of carrier, with its drawing."""

from collections import defaultdict
from datetime import date, datetime

from precast_workers.model import limits
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.schedule import Pour
from precast_workers.report.casts.drawing import THIRD, Drawing, Frame, entries_of, size_of
from precast_workers.report.casts.drawing_svg import as_svg
from precast_workers.report.casts.lettering import marks_of
from precast_workers.web.floor.lists import Group, Item, Lists, Station, Work

_OWN_MOULDS = "own moulds"
#: Narrower than the report's, since the page enlarges them to its own width.
_FRAMES = (Frame(THIRD, 130), *(Frame(600, 90 + 60 * strips, strips) for strips in (1, 2, 3, 4, 6)))


class CastLists(Lists):
    begun_as = "Cast"

    def __init__(self, result: CastResult, pick: int) -> None:
        self._instance = instance = result.instance
        super().__init__(instance.start, {own.name: own.calendar for own in instance.plants}, has_dates=True)
        self._marks = marks_of(instance.components)
        self._failed = instance.history.failed if instance.history else {}
        self._pours: dict[tuple[Station, date], list[Pour]] = defaultdict(list)
        for pour in result.schedule(result.pick(pick)).pours:
            station, day = Station(pour.cast.plant, pour.cast.carrier or _OWN_MOULDS), pour.cast.date
            self._pours[station, day].append(pour)
            self.works[station][day] += [_work(pour, piece) for piece in pour.pieces]
        for plant in instance.plants:
            names = [*plant.carriers, *[_OWN_MOULDS] * (Station(plant.name, _OWN_MOULDS) in self.works)]
            self.labels |= {Station(plant.name, name): name for name in names}

    def groups(self, station: Station, day: date) -> list[Group]:
        pours = self._pours.get((station, day), [])
        alone = [
            self.item(_work(own, piece), day) for own in pours if not own.carrier for piece in own.pieces
        ]
        casts = sorted((own for own in pours if own.carrier), key=lambda own: own.cast.number or 0)
        return [*map(self._cast, casts), *[Group(alone, is_wide=True)] * bool(alone)]

    def item(self, work: Work, day: date, lead: str = "", place: str = "") -> Item:
        piece = self._instance.by_id[work.piece]
        details = (size_of(piece), place, piece.mould and f"mould {piece.mould}", piece.load)
        note = "a recast" * (piece.id in self._failed.values())
        return Item(
            work, self._marks[piece.id], lead, [*filter(None, details)], note, piece.id in self._failed
        )

    def moment(self, plant: str, clock: datetime) -> int:
        return self.today(plant, clock).toordinal()

    def day_of(self, plant: str, moment: int) -> date:
        return date.fromordinal(moment)

    def moment_name(self, moment: int, day: date) -> str:
        return self.day_name(date.fromordinal(moment))

    def is_history(self, work: Work) -> bool:
        return work.start < self._instance.today.toordinal()

    def can_have(self, stage: int, moment: int) -> bool:
        return stage == 0 and abs(moment - self.start.toordinal()) < limits.CAST_DAYS

    def _cast(self, pour: Pour) -> Group:
        cast, entries = pour.cast, entries_of(pour, self._marks)
        drawing, items = Drawing.of(pour, entries, frames=_FRAMES), []
        for number, own in enumerate(entries, 1):
            place = f"x {own.x}" + f", y {own.y}" * bool(pour.carrier and pour.carrier.width)
            place = (place + ", turned" * own.turned) * bool(drawing)
            lead = f"#{number}" * bool(drawing and number in drawing.numbered)
            items.append(self.item(_work(pour, own.piece), cast.date, lead, place))
        about = " · ".join(filter(None, (pour.pieces[0].family, f"strip {self.day_name(pour.stripped)}")))
        svg = drawing and f'<svg viewBox="0 0 {drawing.width} {drawing.height:.0f}">{as_svg(drawing)}</svg>'
        is_wide = drawing is not None and drawing.width > THIRD
        return Group(items, f"{cast.carrier} {cast.number}", about, svg or "", is_wide)


def _work(pour: Pour, piece: Piece) -> Work:
    cast = pour.cast
    return Work(piece.id, 0, cast.plant, cast.carrier, cast.number, *[cast.date.toordinal()] * 2)

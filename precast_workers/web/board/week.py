"""What the board shows of a plan: one week's carriers by days, the pieces on hold, and a search."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from precast_workers.model.casts.day_names import day_name
from precast_workers.model.casts.figures import daily_use, shipments
from precast_workers.model.casts.held import held_pieces
from precast_workers.model.casts.piece import PINS, Piece
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.casts.replan.slot import Slot
from precast_workers.model.casts.schedule import Pour, Schedule
from precast_workers.model.messages.message import counted
from precast_workers.model.orders.order import PIECE
from precast_workers.report.casts.board import PlantBoard, monday_of
from precast_workers.report.casts.board_rows import Cell, PlantWeek, Row
from precast_workers.report.casts.lettering import marks_of


class Chip(NamedTuple):
    """One piece on the board."""

    piece: Piece
    mark: str
    slot: Slot | None
    #: Of "pinned", "hold", "late", "moved", "cast" and "stock", each with the words that say it.
    tags: dict[str, str]
    #: Such as its load and its due date.
    about: str

    @property
    def is_free(self) -> bool:
        return not self.tags.keys() & {"cast", "stock"}


class Week:
    """`today` is the first day that can change. With `came_from`, the schedule is a trial's."""

    def __init__(
        self,
        schedule: Schedule,
        today: date,
        day: date | None = None,
        came_from: Mapping[str, Slot | None] | None = None,
    ) -> None:
        self._schedule, self.instance, self.today = schedule, schedule.instance, today
        self._marks, self._came_from = marks_of(self.instance.components), came_from or {}
        self._deliveries = {piece.id: own for own in schedule.deliveries for piece in own.load.pieces}
        self._gone: dict[Slot | None, list[str]] = defaultdict(list)
        for id_, slot in self._came_from.items():
            self._gone[slot].append(id_)
        #: By id, the floor's word for a piece that it has booked.
        self.booked: Mapping[str, str] = {}
        # On a Saturday, the week to plan is the next one.
        self.monday = monday_of(day or min(plant.next_workday(today) for plant in self.instance.plants))
        days = [self.monday + timedelta(offset) for offset in range(7)]
        self.pours = [own for own in schedule.pours if own.cast.date <= days[-1] and own.freed > self.monday]
        cast_on = {pour.cast.date for pour in self.pours}
        self.days = [
            own
            for own in days
            if own in cast_on
            or any(
                p.works_on(own) or own.weekday() in p.calendar.working_weekdays for p in self.instance.plants
            )
        ] or days

    def name(self, day: date) -> str:
        return day_name(day, self.today)

    def place(self, slot: Slot) -> str:
        return f"{slot.name}{f' at {slot.plant}' * (len(self.instance.plants) > 1)}, {self.name(slot.date)}"

    @property
    def nearest_cast(self) -> date | None:
        """For a week without any."""
        days = (pour.cast.date for pour in self._schedule.pours)
        return None if self.pours else min(days, key=lambda own: abs(own - self.monday), default=None)

    @property
    def plants(self) -> Iterator[PlantBoard]:
        leaving = Counter((own.plant.name, own.leaves) for own in shipments(self._schedule))
        for plant in self.instance.plants:
            pours = [pour for pour in self.pours if pour.cast.plant == plant.name]
            rows = PlantWeek(plant, self.days, pours, self._marks).rows()
            use = {
                name: list(daily_use(self._schedule, plant, name, self.days)) for name in plant.daily_limits
            }
            yield PlantBoard(plant, rows, use, [leaving[plant.name, day] for day in self.days])

    def chips(self, pours: Iterable[Pour]) -> list[Chip]:
        placed = (own for pour in pours for own in sorted(pour.cast.pieces, key=lambda p: (p.x, p.y)))
        return [self.chip(self.instance.by_id[own.id]) for own in placed]

    def gone(self, plant: CastPlant, row: Row, day: date) -> list[str]:
        """The marks that a trial takes off this carrier."""
        ids = self._gone.get(Slot(day, plant.name, *row.carrier), ()) if row.carrier else ()
        return [self._marks.get(id_, id_) for id_ in ids]

    def why_no_target(self, plant: CastPlant, day: date, cell: Cell | None = None) -> str:
        """Or nothing. A cast to come can give way, but one that has been made cannot."""
        if day < self.today:
            return f"{self.name(day)} has passed."
        if not plant.works_on(day):
            return f"The plant does not work on {self.name(day)}."
        return f"That carrier is down on {self.name(day)}." if cell and cell.words == "down" else ""

    def chip(self, piece: Piece) -> Chip:
        pour, delivery = self._schedule.pour_of.get(piece.id), self._deliveries.get(piece.id)
        tags, history = {}, self.instance.history
        if piece.id in self.booked or (history and piece.id in history.cast_of):
            tags["cast"] = self.booked.get(piece.id, "cast")
        elif piece.status == "stock":
            tags["stock"] = "in stock"
        elif any(getattr(piece, key) for key in PINS):
            tags["pinned"] = "pinned"
        if piece.status == "hold":
            tags["hold"] = "on hold"
        if delivery and delivery.days_late:
            tags["late"] = f"▲ {counted(delivery.days_late, 'day')} late"
        if piece.id in self._came_from and pour:
            was = self._came_from[piece.id]
            tags["moved"] = f"from {self.place(was)}" if was else "put on"
        due = delivery.load.due if delivery else piece.due
        about = (piece.project, piece.load and f"load {piece.load}", f"due {self.name(due)}" if due else "")
        slot = Slot.of(pour.cast) if pour else None
        return Chip(piece, self._marks[piece.id], slot, tags, ", ".join(filter(None, about)))

    @property
    def held(self) -> list[tuple[Chip, str]]:
        """The most urgent first, each with the day by which to release it."""
        return [
            (
                self.chip(own.piece),
                f"release by {self.name(own.release_by)}" if own.release_by else own.note or "",
            )
            for own in held_pieces(self._schedule)
        ]

    def find(self, text: str) -> list[Piece]:
        """By day, the pieces of that id, mark or load. Or else those with the text, or all its words."""
        whole, by_rank = " ".join(text.casefold().split()), defaultdict(list)
        for piece in self.instance.components if whole else ():
            numbered = PIECE.fullmatch(piece.mark)
            names = [
                own.casefold() for own in (piece.id, piece.mark, numbered and numbered[1], piece.load) if own
            ]
            known = "\n".join([*names, piece.project or "", piece.erection or ""]).casefold()
            if piece.status in ("open", "hold", "stock") and all(word in known for word in whole.split()):
                by_rank[(whole in names) + (whole in known)].append(piece)
        days = {id_: pour.cast.date for id_, pour in self._schedule.pour_of.items()}
        return sorted(by_rank[max(by_rank, default=0)], key=lambda own: days.get(own.id, date.max))

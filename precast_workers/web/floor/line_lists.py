"""A line plan's lists: what a station does on a day, with the times."""

from datetime import date, datetime

from precast_workers.files.export.line.work_list import station_name
from precast_workers.files.export.list_cells import label_cells, main_labels
from precast_workers.model import limits
from precast_workers.model.line.passage import Visit
from precast_workers.model.line.result import Result, instance_of
from precast_workers.model.line.timetable import Line
from precast_workers.model.units import to_seconds
from precast_workers.web.floor.lists import Group, Item, Lists, Station, Work


class LineLists(Lists):
    """Curing has none, since it follows from the casting."""

    begun_as = "Begun"

    def __init__(self, result: Result, pick: int) -> None:
        self._instance = instance = instance_of(result)
        calendars = {own.name: own.calendar for own in instance.plants}
        super().__init__(instance.origin, calendars, has_dates=instance.start is not None)
        self._label_names = main_labels(instance)
        self._recasts = {own.recast_as for own in instance.failed.values()}
        timetable = result.timetable(result.pick(pick))
        self._held = timetable.held_until
        #: By piece and stage, the visits that need a changeover.
        self._changeovers: dict[tuple[str, int], Visit] = {}
        for line in timetable.lines.values():
            self._add(line)

    def _add(self, line: Line) -> None:
        plant, stages = line.plant.name, self._instance.stages
        stations = {
            (own.stage, own.number): (Station(plant, f"{stages[own.stage].name} {own.number}"), own)
            for of_stage in line.stations
            for own in of_stage
            if own.kind != "curing"
        }
        self.labels |= {station: station_name(line, own) for station, own in stations.values()}
        for passage, visits in zip(line.passages, line.visits, strict=True):
            id_ = passage.component.id
            for stage, ((start, end, _), visit) in enumerate(zip(passage.operations, visits, strict=True)):
                if not (
                    passage.component.seconds[stage] and (key := (stage, visit.station.number)) in stations
                ):
                    continue
                # What was under way when it failed runs on to the replan, but only on paper.
                failure = self._instance.failed.get(id_)
                until = start if failure and end + 1 >= to_seconds(failure.at) else end
                work = Work(id_, stage, plant, None, visit.station.number, start, until)
                days = {self.day_of(plant, start), self.day_of(plant, max(start, until - 1))}
                if len(days) > 1:
                    days |= {
                        self.day_of(plant, own) for own, _ in visit.station.working_time.between(start, end)
                    }
                for day in days:
                    self.works[stations[key][0]][day].append(work)
                if visit.changeover and visit.follows:
                    self._changeovers[id_, stage] = visit

    def groups(self, station: Station, day: date) -> list[Group]:
        works = sorted(self.works.get(station, {}).get(day, ()), key=lambda own: own.start)
        return [Group([self.item(work, day) for work in works], is_wide=True)] if works else []

    def item(self, work: Work, day: date) -> Item:
        piece = self._instance.by_id[work.piece]
        details = (
            piece.mould and f"mould {piece.mould}",
            piece.family,
            *label_cells(piece, self._label_names),
        )
        notes = ["a recast"] * (piece.id in self._recasts)
        notes += ["held back: start no sooner"] * (work.stage == 0 and piece.id in self._held)
        if (visit := self._changeovers.get((piece.id, work.stage))) and visit.changeover and visit.follows:
            families = f"{visit.follows.changeover_family} to {piece.changeover_family}"
            notes.append(f"changeover from {families} at {self.moment_name(visit.changeover[0], day)}")
        times = " – ".join(self.moment_name(at, day) for at in sorted({work.start, work.end}))
        is_replaced = piece.id in self._instance.failed
        return Item(work, piece.id, times, [*filter(None, details)], "; ".join(notes), is_replaced)

    def moment(self, plant: str, clock: datetime) -> int:
        return max(int((clock - self.start).total_seconds()), 0)

    def day_of(self, plant: str, moment: int) -> date:
        return self.today(plant, self._instance.date_at(moment))

    def moment_name(self, moment: int, day: date) -> str:
        clock = self._instance.date_at(moment)
        return f"{self.day_name(clock.date())} " * (clock.date() != day) + f"{clock:%H:%M}"

    def can_have(self, stage: int, moment: int) -> bool:
        return stage < len(self._instance.stages) and abs(moment) < to_seconds(limits.HOURS)

    def is_history(self, work: Work) -> bool:
        return work.end <= self._instance.now

"""The guard that every replan passes: what has happened keeps its times and its cost."""

from collections.abc import Iterable
from typing import NamedTuple

from precast_workers.model.line.history import BegunComponent, History
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.passage import Passage
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.units import millionths, to_seconds


class _Facts(NamedTuple):
    starts: list[int]
    ends: list[int]
    #: Of a finished piece: its arrival, and what it has cost so far. Its storage from now on is still open.
    delivery: tuple[int, int] | None


class Past:
    def __init__(self, instance: Instance, at: float, begun: Iterable[BegunComponent]) -> None:
        """`instance` is the one that the work was done under."""
        self._history = History(at=at, begun=tuple(begun))
        so_far = Timetable.of(instance.model_copy(update={"history": self._history}), {})
        self.passages = {passage.component.id: passage for passage in so_far.passages}

    def altered_in(self, timetable: Timetable) -> list[str]:
        """The begun components whose past it tells otherwise."""
        pairs = ((self.passages.get(new.component.id), new) for new in timetable.passages)
        return [old.component.id for old, new in pairs if old and self._facts(old) != self._facts(new)]

    def _facts(self, passage: Passage) -> _Facts:
        record, operations = self._history.by_id[passage.component.id], passage.operations
        due = passage.delivery - passage.lateness
        ahead = max(due - max(to_seconds(self._history.at), passage.delivery), 0)
        cost = passage.cost_units - ahead * millionths(passage.component.early_cost)
        return _Facts(
            [operation.start for operation in operations[: len(record.starts)]],
            [operation.end for operation in operations[: len(record.ends)]],
            (passage.delivery, cost) if len(record.ends) == len(operations) else None,
        )


def with_trips(instance: Instance, begun: Iterable[BegunComponent]) -> list[BegunComponent]:
    """A finished piece keeps the trip that it had, whatever a plant's transport becomes."""
    plants, records = {plant.name: plant for plant in instance.plants}, []
    for record in begun:
        component = instance.by_id[record.id]
        has_gone = component.site is not None and len(record.ends) == len(instance.stages)
        trip = instance.trip_of(component, plants[record.plant]) if has_gone else None
        records.append(record if trip == record.trip else record.replaced(trip=trip))
    return records

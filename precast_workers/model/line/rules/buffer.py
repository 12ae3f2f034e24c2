"""A component that finds no room behind its station stays there and blocks it (eq. 10)."""

from collections.abc import Iterator, Sequence
from typing import Any

from precast_workers.model.line.passage import Operation, Passage, Station, Wait
from precast_workers.model.line.rules.rule import LineSoFar, PlantKeys, Rule, WaitReason
from precast_workers.model.line.rules.stock import Stock
from precast_workers.model.line.rules.workbook import Column, Help
from precast_workers.model.line_keys import Buffer
from precast_workers.model.messages.errors import Flaw
from precast_workers.model.orders.component import Component
from precast_workers.model.process import Process


class BufferKeys(PlantKeys):
    buffer: Buffer | None = None

    def buffer_sizes(self, process: Process) -> list[int | None]:
        """The room behind each stage; None where it is unlimited or does not apply."""
        gaps = len(process.stages) - 1
        room = [*self.buffer, None] if isinstance(self.buffer, tuple) else [*[self.buffer] * gaps, None]
        if process.curing_stage is not None:
            room[process.curing_stage - 1] = room[process.curing_stage] = None
        return room


class BufferRule(Rule[BufferKeys]):
    key = "buffer"
    limits = "buffers"
    columns = (Column("buffer", "counts", "buffer", "buffer, buffers, buffer size, 缓冲区, 缓冲区空间", 1),)
    help = (Help("Plants", "buffer", "How many pieces can wait between two stations. Empty: any number."),)
    cause = "buffer"
    only_delays = True
    # More room is no help while something else is missing for even longer.
    gives_blame = True

    @staticmethod
    def plant_flaws(process: Process, plant: BufferKeys) -> Iterator[Flaw]:
        gaps = len(process.stages) - 1
        if isinstance(plant.buffer, tuple) and len(plant.buffer) != gaps:
            cause = f"has {len(plant.buffer)} entries, but there are {gaps} gaps between stages"
            yield Flaw(("buffer",), cause)

    @staticmethod
    def summary(process: Process, plant: BufferKeys) -> Iterator[str]:
        yield f"buffer {'unlimited' if plant.buffer is None else plant.buffer}"

    def __init__(self, line: LineSoFar[BufferKeys]) -> None:
        super().__init__(line)
        self._sizes = self.plant.buffer_sizes(self.process)
        #: By the stage that they lie behind.
        self.places = {stage: Stock(size) for stage, size in enumerate(self._sizes) if size}

    def acts_on(self, stage: int) -> bool:
        return self._sizes[stage] is not None

    def earliest(self, component: Component, station: Station, ready: int) -> int:
        return station.left

    def leaves(self, passage: Passage, stage: int) -> int:
        goes_on = passage.operations[stage + 1].start
        return min(goes_on, self.places[stage].free_for(goes_on)) if stage in self.places else goes_on

    def expect(self, component: Component, begun: Sequence[Operation], followed_at: int | None) -> None:
        if followed_at is not None and (stage := len(begun) - 1) in self.places:
            self.places[stage].claim(component.id, followed_at)

    def record(self, passage: Passage) -> None:
        for stage, places in self.places.items():
            places.take(passage.operations[stage + 1].start, passage.component.id)

    def reason(self, component: Component, stage: int, wait: Wait) -> WaitReason:
        name = self.process.stages[stage].name
        return WaitReason(f"Buffer full after {name}", f"buffer place after {name}", stage)

    def one_more(self, reason: WaitReason) -> dict[str, Any]:
        room = self._sizes[:-1]
        room[reason.subject] += 1
        return {"buffer": tuple(room)}

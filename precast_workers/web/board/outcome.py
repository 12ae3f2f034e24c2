"""What a trial costs against the running plan."""

from collections.abc import Iterator, Sequence
from itertools import filterfalse
from typing import NamedTuple

from precast_workers.model.casts.figures import shipments
from precast_workers.model.casts.replan.slot import Slot
from precast_workers.model.casts.rescheduling import Unchanged
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.schedule import Delivery, Schedule
from precast_workers.model.messages.message import counted, is_warning, some_of, warning
from precast_workers.report.casts.replan import Replan, broken_promises, effect_on
from precast_workers.report.text import plain

_Figures = Schedule | Unchanged


class Option(NamedTuple):
    """A row of the table of moves. Each figure comes with what the planner's changes add to it."""

    number: int
    moves: int
    late_days: tuple[str, str]
    cost: tuple[str, str]


class Outcome:
    """Of plan `pick` of a trial's result; by default of the one with the fewest moves."""

    def __init__(
        self, result: CastResult, pick: int | None, running: Schedule, notices: Sequence[str]
    ) -> None:
        assert result.rescheduling
        self.result, self.running, self._before = result, running, result.rescheduling
        self._moves = {row.plan: row.moves for row in self._before.by_moves}
        self.number = pick if pick and pick in self._moves else next(iter(self._moves))
        self.schedule = result.schedule(result.pick(self.number))
        self.replan = Replan(result, self._before, self.number)
        self._notices = notices

    @property
    def unchanged(self) -> Unchanged | None:
        """None if the floor's misses cost nothing."""
        own, running = self._before.unchanged, self.running
        return None if own and (own.late_days, own.cost) == (running.late_days, running.cost) else own

    @property
    def cost(self) -> str:
        def effect(old: _Figures, new: _Figures) -> str:
            return effect_on(round(new.late_days - old.late_days, 6), new.cost - old.cost)

        moves, unchanged = self._moves[self.number], self.unchanged
        said = f"With {counted(moves, 'move')}, your" if moves else "Your"
        said += f" changes {effect(unchanged or self.running, self.schedule)}."
        if unchanged:
            said += f" What the floor has booked would {effect(self.running, unchanged)} in any case."
        return said

    @property
    def options(self) -> Iterator[Option]:
        old = self.unchanged or self.running
        for number, moves in self._moves.items():
            plan = self.result.pick(number)
            days, cost = round(plan.late_days - old.late_days, 6), plan.cost - old.cost
            late = plain(plan.late_days), _signed(plain(abs(days)), days)
            yield Option(number, moves, late, (f"{plan.cost:,.2f}", _signed(f"{abs(cost):,.2f}", cost)))

    @property
    def later_loads(self) -> list[tuple[Delivery, int]]:
        """Each with its days late in the running plan; the newly late first. A shift may rename a load."""
        was = {piece.id: own.days_late for own in self.running.deliveries for piece in own.load.pieces}
        loads = (
            (own, max(was.get(piece.id, 0) for piece in own.load.pieces)) for own in shipments(self.schedule)
        )
        later = (pair for pair in loads if pair[0].days_late > pair[1])
        return sorted(later, key=lambda pair: (bool(pair[1]), -pair[0].days_late))

    @property
    def came_from(self) -> dict[str, Slot | None]:
        """By piece that an instruction moves, puts on or takes off: where the running plan has it."""
        instructions = self.replan.changeover.instructions
        return {id_: own.off for own in instructions if own.off != own.on for id_ in own.pieces}

    @property
    def warnings(self) -> list[str]:
        said = [*filter(is_warning, self._notices), *broken_promises(self.result, self.number)]
        if held := self._before.put_on_hold:
            said.append(
                warning(f"a load leaves without its pieces on hold, and no figure counts {some_of(held)}")
            )
        return said

    @property
    def remarks(self) -> list[str]:
        said = [*self._before.read_back, *self.replan.situation(), *filterfalse(is_warning, self._notices)]
        if count := self._before.earlier_instructions:
            said.append(
                f"These instructions come on top of the day's earlier {counted(count, 'instruction')}."
            )
        return said


def _signed(size: str, amount: float) -> str:
    return "same" if not round(amount, 2) else f"{'+' if amount > 0 else '−'}{size}"

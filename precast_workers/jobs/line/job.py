"""What the jobs of a line plan share: an instance and a search, split into parts, runs and islands."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from importlib.metadata import version
from threading import Lock
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from precast_workers.engine.fronts.front import merge, spread, unpack
from precast_workers.engine.line.catalogue import ALGORITHMS, Aim, Description, IslandSettings
from precast_workers.engine.line.part import Part, split
from precast_workers.engine.line.points import by_moves
from precast_workers.engine.line.prices import Prices
from precast_workers.engine.slices import SliceBudget
from precast_workers.jobs.job import Job, OnCompile, Outline, RunFacts
from precast_workers.jobs.line import budget
from precast_workers.jobs.packing import pack_migrants, pack_state, unpack_migrants, unpack_state
from precast_workers.jobs.slices import Findings, Outcome, Slice, SliceId, Successor
from precast_workers.jobs.summary import IslandSummary
from precast_workers.model.line.instance import Instance, parse_instance
from precast_workers.model.line.plan import Sequences
from precast_workers.model.line.result import Rescheduling
from precast_workers.model.parsing import parse
from precast_workers.model.search import Objectives, Search, StudyKind
from precast_workers.model.units import HOUR, to_hours, to_money

if TYPE_CHECKING:
    from precast_workers.engine.line.problem import Problem

#: The most plans that an island passes to its neighbour per epoch.
MIGRANTS = 8

#: Or each island's thread would build the same problem, at the same cost in time and memory.
_BUILDING = Lock()


class Island(NamedTuple):
    #: In a what-if, the search: first the base's, then one for each trial.
    part: int
    seed: int
    #: Its place in the run's ring.
    number: int


def objectives(cost_scale: float, makespan: int, cost: int) -> Objectives:
    """The engine's integers as hours and money."""
    return to_hours(makespan), to_money(Fraction(cost, HOUR) / Fraction(cost_scale))


def summaries_of(found: Findings) -> dict[int, IslandSummary]:
    return {index: IslandSummary.from_bytes(data) for index, data in found.summaries.items()}


@dataclass(frozen=True, kw_only=True)
class LineJob(Job):
    study_kind: ClassVar[StudyKind | None] = None

    instance: Instance
    rescheduling: Rescheduling | None = None
    #: Each part's packed front as an earlier engine left it. The islands that it had begun go on from these.
    inherited: tuple[bytes, ...] = ()
    #: See `Prices`.
    dates_count: bool = True

    @cached_property
    def prices(self) -> Prices:
        return Prices(self.instance, dates_count=self.dates_count)

    @cached_property
    def parts(self) -> list[Part]:
        limited = self.rescheduling is not None and self.rescheduling.max_moves is not None
        return split(
            self.instance, self.frozen, together=limited or bool(self.search.robust or self.study_kind)
        )

    @property
    def frozen(self) -> Sequences:
        return self.rescheduling.frozen if self.rescheduling else {}

    @property
    def algorithm(self) -> Description:
        return ALGORITHMS[self.search.algorithm]

    @property
    def ring_size(self) -> int:
        return self.search.islands or 1

    @property
    def rings_per_seed(self) -> int:
        return len(self.parts)

    @property
    def island_count(self) -> int:
        return self.search.seeds * self.rings_per_seed * self.ring_size

    def island(self, index: int) -> Island:
        """Islands are numbered through the job: seed by seed, and within a seed part by part."""
        ring, number = divmod(index, self.ring_size)
        run, part = divmod(ring, self.rings_per_seed)
        return Island(part, self.search.seed + run, number)

    def island_settings(self, island: Island, aim: Aim = Aim.FRONT) -> IslandSettings:
        members = (self.search.population or 0) // self.ring_size
        return IslandSettings(island.number, self.ring_size, members, self.search.crossover, aim)

    def partner_of(self, slice_id: SliceId) -> SliceId | None:
        """The slice that gets this one's migrants."""
        if self.ring_size == 1 or not self.algorithm.migrates:
            return None
        number = self.island(slice_id.island).number
        partner = (number + self.algorithm.partner_distance(self.ring_size, slice_id.epoch)) % self.ring_size
        return SliceId(slice_id.island - number + partner, slice_id.epoch + 1)

    def successors_of(self, slice_id: SliceId) -> list[Successor]:
        own, partner = SliceId(slice_id.island, slice_id.epoch + 1), self.partner_of(slice_id)
        return [Successor(own, 2), Successor(partner, 2)] if partner else [Successor(own, 1)]

    @property
    def outline(self) -> Outline:
        return Outline(
            kind=self.kind,
            name=self.instance.name,
            components=len(self.instance.components),
            plants=len(self.instance.plants),
            parts=len(self.parts),
            cost_scale=self.prices.scale,
            search=self.search,
            study=self.study_kind,
        )

    def describe(self, slice_id: SliceId, outcome: Outcome) -> str:
        return f"seed {self.island(slice_id.island).seed}: {super().describe(slice_id, outcome)}"

    def answer_fields(self, found: Findings, facts: RunFacts) -> dict[str, Any]:
        """Those that a result and a study both have."""
        return {
            **facts,
            "evaluations": sum(island.evaluations for island in summaries_of(found).values()),
            "version": version("precast-workers"),
            "search": self.search,
            "instance": self.instance,
        }

    def is_proven(self, found: Findings, islands: Sequence[int]) -> bool:
        return self.algorithm.proves and all(
            index in found.summaries and IslandSummary.from_bytes(found.summaries[index]).complete
            for index in islands
        )

    def extended(self, more: Search, *, evaluations_done: int, seconds_done: float) -> Self:
        evaluations = budget.as_evaluations(self.search, more, self.parts, first=False)
        more = more.model_copy(update={"evaluations": evaluations})
        return super().extended(more, evaluations_done=evaluations_done, seconds_done=seconds_done)

    def to_data(self) -> tuple[dict[str, Any], dict[str, Any]]:
        before = self.rescheduling and self.rescheduling.model_dump(mode="json")
        return {"rescheduling": before, "dates_count": self.dates_count}, self.instance.to_data()

    @classmethod
    def from_data(cls, own: dict[str, Any], book: dict[str, Any], **common: Any) -> Job:
        before = own["rescheduling"] and parse(Rescheduling, own["rescheduling"], "the stored job")
        instance, dates_count = parse_instance(book, "the stored instance"), own.get("dates_count", False)
        return cls(instance=instance, rescheduling=before, dates_count=dates_count, **common)

    @property
    def kernels(self) -> dict[str, Any]:
        return {
            "algorithm": self.search.algorithm,
            "serial_kinds": [part.serial for part in self.parts],
            "annealing": bool(self.search.just_in_time or self.rescheduling),
            "robust": bool(self.search.robust),
            "promise": self.study_kind == "promise",
        }

    @classmethod
    def load_kernels(cls, on_compile: OnCompile, **only: Any) -> None:
        from precast_workers.engine.line.algorithms.dispatch import load_kernels  # Loads numba.

        load_kernels(on_compile, **only)

    @property
    def searched_from(self) -> Rescheduling | None:
        return self.rescheduling

    def problem(self, part: int) -> "Problem":
        from precast_workers.engine.line.problem import Problem

        with _BUILDING:
            if part not in self._problems:
                self._problems[part] = Problem(
                    self.instance,
                    self.parts[part],
                    self.searched_from,
                    just_in_time=bool(self.search.just_in_time),
                    robust_against=self.search.uncertainty if self.search.robust else None,
                    by_moves=self.study_kind is None,
                    prices=self.prices,
                )
        return self._problems[part]

    @cached_property
    def _problems(self) -> "dict[int, Problem]":
        return {}

    def is_spent(self, island: Island, summary: IslandSummary) -> bool:
        """Whether too few of an island's evaluations are left for another slice."""
        total = budget.island_evaluations(self.search, self.parts, self.parts[island.part])
        least = self.algorithm.least_evaluations(self.island_settings(island).population)
        return total - summary.budget_spent < least

    def run_slice(self, work: Slice) -> Outcome:
        from precast_workers.engine.line.algorithms.dispatch import advance

        search, island, partner = self.search, self.island(work.id.island), self.partner_of(work.id)
        summary, known, known_side, engine_state = unpack_state(work.state)
        if work.state and not known and self.inherited:
            known = unpack(self.inherited[island.part])
        problem = self.problem(island.part)
        allowed = self._slice_budget(island.part, summary.budget_spent, work)
        arrived, message = unpack_migrants(work.migrants)
        output = advance(
            f"promise.{search.algorithm}" if self.study_kind else search.algorithm,
            problem,
            self.island_settings(island),
            engine_state,
            known,
            arrived,
            allowed,
            (island.seed, island.part, island.number, work.id.epoch),
            message,
            known_side,
        )
        side_front = merge(output.side_front, by_moves(output.front, max(problem.move_limits, default=-1)))
        summary = summary.after(output, work.elapsed, allowed.elapsed())
        if search.time_limit is None:
            spent = self.is_spent(island, summary)
        else:
            spent = work.elapsed + allowed.elapsed() >= search.time_limit
        return Outcome(
            part=island.part,
            state=pack_state(summary, output.front, side_front, output.state),
            summary=summary.to_bytes(),
            found=sorted(set(output.front) - set(known) - set(arrived)),
            evaluations=output.evaluations,
            migrants=pack_migrants(spread(output.front, MIGRANTS), output.message) if partner else b"",
            migrants_for=[partner] if partner and not output.complete else [],
            successors=[] if output.complete else self.successors_of(work.id),
            spent=spent,
            side_found=sorted(set(side_front) - set(known_side)),
        )

    @cached_property
    def rates(self) -> list[int]:
        """Evaluations per second, by part."""
        return [self.algorithm.evaluations_per_second(self.instance, part) for part in self.parts]

    def _slice_budget(self, number: int, done: int, work: Slice) -> SliceBudget:
        part, rate, limit = self.parts[number], self.rates[number], self.search.time_limit
        if limit is None:
            total = budget.island_evaluations(self.search, self.parts, part)
            size, left = budget.slice_evaluations(self.search, part, total, done, rate), max(total - done, 1)
            return SliceBudget(size, None, size / left, left, work.interrupted)
        turns = max(self.island_count / self.slots, 1)
        seconds = budget.slice_seconds(limit, part, work.elapsed, turns, first=not done)
        left_over = max((limit - work.elapsed) / turns, seconds, 1e-9)
        return SliceBudget(
            budget.UNLIMITED, seconds, seconds / left_over, int(left_over * rate), work.interrupted
        )

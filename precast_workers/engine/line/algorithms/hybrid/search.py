"""One slice of the hybrid: goes on through the phases from where the island's last slice stopped."""

from functools import partial
from itertools import islice

import numpy as np

from precast_workers.engine.line.algorithms.hybrid import fast_end
from precast_workers.engine.line.algorithms.hybrid.cooling import (
    CHEAP_IN_WINDOW,
    COOLINGS,
    Cooling,
    Goal,
    choose_goal,
    cooling_of,
    measure_hot,
)
from precast_workers.engine.line.algorithms.hybrid.filling import fill
from precast_workers.engine.line.algorithms.hybrid.population import GENERATIONS, Population
from precast_workers.engine.line.algorithms.hybrid.schedule import (
    EARLIEST_DAY_SHARE,
    Phase,
    after_opening,
    plan_phases,
)
from precast_workers.engine.line.archive import COST, MAKESPAN
from precast_workers.engine.line.local_search.anneal import Temperature
from precast_workers.engine.line.local_search.searcher import CALL_SIZE, Searcher
from precast_workers.engine.line.local_search.weights import Weights
from precast_workers.engine.line.local_search.window import GUARD, window_share
from precast_workers.engine.line.scenarios.searcher import RobustSearcher
from precast_workers.engine.line.slice_input import SliceInput
from precast_workers.engine.line.starts import (
    append_all,
    by_due_date,
    dispatched,
    gains_by_dispatch,
    rush_by_due_date,
)
from precast_workers.engine.runtime import saved_state
from precast_workers.engine.runtime.compiled import Floats
from precast_workers.engine.runtime.random_stream import generator
from precast_workers.engine.slices import SliceOutput

#: The phases in which the members of all islands form one population.
_COOPERATIVE = (
    Phase.FEW_MOVES,
    Phase.REPAIR,
    Phase.CHEAP,
    Phase.CHEAPER,
    Phase.NIGHT_SOONER,
    Phase.EARLIEST_DAY,
    Phase.POLISH,
    Phase.POLISH_FAST,
)
#: Those that take the temperature which was measured for the fast end.
_AT_FAST_END = (Phase.NIGHT_SOONER, Phase.EARLIEST_DAY, Phase.POLISH_FAST)
#: Dispatching a component takes about as long as so many neighbours.
_PER_DISPATCH = 4
#: How often a window slides along the sequence, each time colder.
_SWEEPS = 3


def advance(given: SliceInput) -> SliceOutput:
    problem = given.problem
    searcher = Searcher(given) if problem.robust_against is None else RobustSearcher(given)
    if not given.state:
        _enter_starts(given, searcher)
    if not problem.has_choice:
        return SliceOutput(b"", problem.points(searcher.archive), searcher.evaluations, complete=True)
    island = _Island(given, searcher)
    if given.message:
        island.receive(given.message)
    island.search()
    if problem.shop.hold_step:
        searcher.lift_needless_holds()
    front = problem.points(searcher.archive)
    return SliceOutput(
        island.saved(), front, searcher.evaluations, message=island.message(), side_front=searcher.by_moves()
    )


def _enter_starts(given: SliceInput, searcher: Searcher) -> None:
    problem = given.problem
    searcher.enter(append_all(problem, by_due_date(problem)))
    if problem.baseline is None and gains_by_dispatch(problem, given.budget.outlook):
        for plan in islice(dispatched(problem), given.budget.outlook // (_PER_DISPATCH * problem.count)):
            searcher.enter(plan)
    if problem.baseline is not None and searcher.used < 1:
        searcher.enter(rush_by_due_date(problem, problem.baseline))
    if problem.shop.hold_step:
        searcher.enter_held_back()


class _Island:
    def __init__(self, given: SliceInput, searcher: Searcher) -> None:
        self._given, self._problem, self._searcher = given, given.problem, searcher
        self._random = generator(given.rng)
        self._busy = fast_end.of_busy_moulds(self._problem.shop)
        self._mean_operation = fast_end.mean_operation(self._problem.shop)
        #: The share of the budget that earlier slices have spent.
        self._spent = 0.0
        #: The share of a CHEAP phase that goes by in a window.
        self._in_window = 0.0
        #: The current phase's number, its selections so far, and its turns.
        self._number = self._generation = self._turn = 0
        if given.state:
            self._hot, self._phases, numbers, counts, *members = saved_state.load(given.state)
            self._spent, self._in_window, *goal = numbers.tolist()
            self._goal = Goal(*goal)
            self._number, self._generation, self._turn = counts.tolist()
            self._population = Population.loaded(*members)
        # A finished job that is given more budget begins a new schedule.
        if not given.state or self._spent >= 1:
            self._phases = plan_phases(self._problem, given.budget.outlook, given.island)
            self._in_window = window_share(self._problem, searcher.plan(0), given.budget.outlook)
            self._spent, self._hot = 0.0, self._measure_hot()
            if self._problem.move_limits:
                self._phases = after_opening(self._phases, self._progress())
            self._begin(0)

    def saved(self) -> bytes:
        spent = 1 if self._given.budget.portion >= 1 else self._progress()
        numbers = np.array([spent, self._in_window, *self._goal], float)
        counts = np.array([self._number, self._generation, self._turn], np.int64)
        return saved_state.save(self._hot, self._phases, numbers, counts, *self._population.stored())

    def message(self) -> bytes:
        """For another island: the temperatures, and in a phase of cooperation the best member."""
        if self._phase not in _COOPERATIVE:
            return saved_state.save(self._hot)
        return saved_state.save(
            self._hot, np.array(self._number), *self._population.best(self._weights(1)).stored()
        )

    def receive(self, message: bytes) -> None:
        hot, *rest = saved_state.load(message)
        # Otherwise the island that measured the lowest temperature would win every comparison.
        self._hot = (self._hot + hot) / 2
        if rest and rest[0] == self._number and self._phase in _COOPERATIVE:
            self._population.admit(Population.loaded(*rest[1:]), self._weights(1))

    def search(self) -> None:
        budget, searcher = self._given.budget, self._searcher
        while searcher.used < 1:
            progress = self._progress()
            if (number := self._number_at(progress)) > self._number:
                self._begin(number)
            begins = float(self._phases[self._number - 1, 1]) if self._number else 0.0
            share = float(self._phases[self._number, 1]) - begins
            # About what the whole phase may spend.
            neighbours = int(budget.outlook * share / (1 - self._spent))
            if self._phase == Phase.FILL:
                most = min(neighbours // 4, budget.evaluations - searcher.evaluations)
                fill(searcher, self._random, self._problem.count, float(self._hot[0]), most)
            elif self._phase == Phase.TIDY:
                self._tidy(neighbours)
            else:
                self._cool(min((progress - begins) / share, 1), neighbours)
            self._turn += 1

    @property
    def _phase(self) -> Phase:
        return Phase(int(self._phases[self._number, 0]))

    @property
    def _most_moves(self) -> int:
        return int(self._phases[self._number, 2])

    @property
    def _cooling(self) -> Cooling:
        return cooling_of(self._phase, self._problem.shop, self._most_moves)

    def _progress(self) -> float:
        return self._spent + (1 - self._spent) * self._given.budget.portion * self._searcher.used

    def _number_at(self, progress: float) -> int:
        """However short the budget, each limit on moves gets a turn."""
        number = min(int(np.searchsorted(self._phases[:, 1], progress, "right")), len(self._phases) - 1)
        unvisited = range(self._number + (self._turn > 0), number)
        return next((own for own in unvisited if self._phases[own, 0] == Phase.FEW_MOVES), number)

    def _weights(self, cooled: float) -> Weights:
        return self._goal.weights(self._searcher, self._phase, self._cooling, self._busy, cooled)

    def _measure_hot(self) -> Floats:
        """For the cheap end and for the fast end."""
        budget, count = self._given.budget, self._problem.count
        neighbours = min(budget.evaluations // 3, budget.outlook // 20, 2000 * count, 40_000)
        odds = (COOLINGS[Phase.CHEAP].odds, COOLINGS[Phase.NIGHT_SOONER].odds)
        needed = odds if np.isin(self._phases[:, 0], _AT_FAST_END).any() else odds[:1]
        measure = partial(measure_hot, self._searcher, windowed=self._in_window > 0)
        return np.resize([measure(own, count, neighbours) for own in needed], 2)

    def _begin(self, number: int) -> None:
        problem, searcher = self._problem, self._searcher
        self._number, self._generation, self._turn = number, 0, 0
        front = problem.shop, searcher.keys[:, MAKESPAN], searcher.keys[:, COST]
        cap = fast_end.makespan_cap(*front)
        fastest_cap = fast_end.fastest_cap(problem.shop, int(searcher.keys[0, MAKESPAN]))
        if self._phase == Phase.NIGHT_SOONER and fast_end.has_little_to_gain(*front[:2]):
            self._phases[number, 0] = Phase.CHEAPER
        if self._phase == Phase.NIGHT_SOONER and fast_end.is_far_from_cheap(*front):
            self._phases[number, 1] -= EARLIEST_DAY_SHARE * (self._phases[number, 1] - self._progress())
        self._goal = choose_goal(
            self._phase, fastest_cap if self._phase == Phase.EARLIEST_DAY else cap, self._random
        )
        start, size = searcher.plan(0), self._given.island.population if self._phase in _COOPERATIVE else 1
        if self._phase == Phase.LEAST_MAKESPAN and problem.max_moves is None and self._random.randint(4):
            start = fast_end.most_mould_work_first(problem, self._random)
        elif self._phase == Phase.CHEAP and Phase.CHEAP in self._phases[:number, 0]:
            # Heat does not wipe out a plan's broad order, so later cycles start afresh.
            start = append_all(problem, by_due_date(problem))
        elif self._phase == Phase.FEW_MOVES:
            start = searcher.cheapest_within(self._most_moves)
        elif self._phase == Phase.EARLIEST_DAY:
            start = searcher.plan(int((searcher.keys[:, MAKESPAN] <= fastest_cap).sum()) - 1)
        elif self._phase in _COOPERATIVE:
            start = searcher.best(searcher.weights(self._cooling.odds))
        self._population = Population.of([start] * size)

    def _tidy(self, phase_neighbours: int) -> None:
        count = len(self._searcher.keys)
        index = self._turn % count
        if self._problem.shop.hold_step:
            # Holds make a long front, of which the cheapest plan is the one that was asked for.
            index = self._turn // 2 % count if self._turn % 2 else count - 1
        neighbours = max(phase_neighbours // count // 2, 20)
        self._searcher.anneal(
            self._searcher.plan(index), Weights(0.0), Temperature(0.0, tidy=True), neighbours
        )

    def _cool(self, cooled: float, phase_neighbours: int) -> None:
        """Anneals the next member for a short while. `cooled` is the share of the phase that is gone."""
        population, weights, cooling = self._population, self._weights(cooled), self._cooling
        size = len(population.scores)
        member = self._turn % size
        if member == 0 and int(cooled * GENERATIONS) > self._generation:
            self._generation = int(cooled * GENERATIONS)
            population.select(weights)
        scale = float(self._hot[int(self._phase in _AT_FAST_END)]) if cooling.odds else self._mean_operation
        count, plan = self._problem.count, population.permutations[member]
        most = min(CALL_SIZE, self._given.budget.evaluations - self._searcher.evaluations)
        if self._phase == Phase.CHEAP and cooled < self._in_window:
            sweep, slid = divmod(cooled / self._in_window * _SWEEPS, 1)
            temperature = CHEAP_IN_WINDOW.temperature(scale, count, sweep / (_SWEEPS - 1) * self._in_window)
            per_sweep = int(phase_neighbours * self._in_window) // (_SWEEPS * size)
            neighbours = min(max(per_sweep * GUARD // count, 20), most)
            # A full line has no use for new holds.
            run = self._searcher.steer_window(
                slid, plan, weights, temperature._replace(hold_share=0.0), neighbours
            )
        else:
            temperature = cooling.temperature(scale, count, cooled)._replace(most_moves=self._most_moves)
            neighbours = min(max(phase_neighbours // (GENERATIONS * size), 20), most)
            run = self._searcher.steer(plan, weights, temperature, neighbours)
        population.update(member, run.permutation, run.best)

"""Short annealing runs from the offers so far, each on an order book in which the enquiry has a due date."""

from copy import copy
from math import sqrt

import numpy as np

from precast_workers.engine.line.algorithms.hybrid.cooling import measure_hot, power
from precast_workers.engine.line.algorithms.hybrid.fast_end import mean_operation
from precast_workers.engine.line.algorithms.hybrid.filling import QUENCH
from precast_workers.engine.line.algorithms.prefix_tree import NEVER
from precast_workers.engine.line.algorithms.promise.offers import Offers
from precast_workers.engine.line.archive import COST, MAKESPAN, MOVED, SLOT, Archive
from precast_workers.engine.line.catalogue import short_anneal
from precast_workers.engine.line.local_search.anneal import TINY, Temperature
from precast_workers.engine.line.local_search.move_limit import NO_LIMIT
from precast_workers.engine.line.local_search.searcher import Searcher
from precast_workers.engine.line.local_search.weights import Weights
from precast_workers.engine.line.problem import as_permutation, as_sequences
from precast_workers.engine.line.rows import component_of
from precast_workers.engine.line.slice_input import SliceInput
from precast_workers.engine.line.timetable.shop import DUE, EARLY_RATE, LATE_RATE
from precast_workers.engine.runtime import saved_state
from precast_workers.engine.runtime.compiled import Ints, Permutation
from precast_workers.engine.runtime.random_stream import generator
from precast_workers.engine.slices import SliceOutput

#: The shares of the runs that aim at the earliest offer, and at the safe one.
_EARLIEST_SHARE, _SAFE_SHARE = 0.15, 0.3
#: Of the other runs, the share that aims at any moment, and so mostly at long gaps between offers.
_GAP_SHARE = 0.7
_LONGEST_RUN, _LEAST_RUNS = 120_000, 30
#: Neighbours between two looks at a run's plan. The kernel knows neither of the two objectives.
_LOOK_EVERY = 4_000
#: Offers x components. The plain timetable has to time each offer again.
_TIMED_COMPONENTS = 6_000
#: How many components one scan may place.
_SCAN_ROWS = 100_000
#: A run may move so many more components than its first plan does. Under a limit, the search keeps to
#: the enquiry and to what has moved already.
_FURTHER_MOVES = (2, 10, None, None, None, None)


def advance(given: SliceInput) -> SliceOutput:
    offers = Offers(given, min(max(_TIMED_COMPONENTS // given.problem.count, 24), 200))
    if not given.problem.has_choice:
        return offers.output(b"", 1, complete=True)
    search = _Search(given, offers)
    search.run()
    return offers.output(saved_state.save(np.array([search.hot])), search.evaluations)


class _Search:
    def __init__(self, given: SliceInput, offers: Offers) -> None:
        self._given, self._problem, self._offers = given, given.problem, offers
        self._random, self.evaluations = generator(given.rng), 0
        usual = (offers.enquired == 0) & ~self._problem.promised
        rates = self._problem.shop.components[usual][:, [LATE_RATE, EARLY_RATE]].max(axis=1)
        #: What a second costs a usual component, and all of them.
        self._all_rates = max(float(rates.sum()), 1)
        self._usual_rate = max(self._all_rates / max(len(rates), 1), 1)
        self._operation = mean_operation(self._problem.shop)
        if given.state:
            self.hot = float(saved_state.load(given.state)[0][0])
        else:
            self._scan(offers.baseline)
            self.hot = self._measure_hot()

    def run(self) -> None:
        while self._left:
            kind, keys = self._random.uniform(), self._offers.all.keys[: self._offers.all.size[0]]
            if kind < _SAFE_SHARE:
                self._toward_safe()
            elif kind < _SAFE_SHARE + _EARLIEST_SHARE:
                self._toward_offer(0)
            elif self._random.uniform() < _GAP_SHARE:
                self._toward_moment(self._random.randint(keys[0, MAKESPAN], keys[-1, MAKESPAN] + 1))
            else:
                self._toward_offer(self._random.randint(len(keys)))
            if not self._random.randint(8):
                archive = self._offers.all if self._random.randint(3) else self._offers.safe
                self._scan(_plan(archive, self._random.randint(archive.size[0])))

    @property
    def _left(self) -> int:
        budget = self._given.budget
        return budget.evaluations - self.evaluations if budget.used(self.evaluations) < 1 else 0

    def _scan(self, permutation: Permutation) -> None:
        """Tries the enquiry in one block at each place of a plan, at its own plants and at a single one."""
        sequences, allowed = as_sequences(permutation), self._problem.shop.allowed
        enquired = [self._offers.enquired[component_of(own)] == 1 for own in sequences]
        rest = [own[~is_new] for own, is_new in zip(sequences, enquired, strict=True)]
        blocks = [own[is_new] for own, is_new in zip(sequences, enquired, strict=True)]
        pieces, ways = np.concatenate(blocks), [blocks]
        for plant in range(len(rest) if len(rest) > 1 else 0):
            if allowed[plant, component_of(pieces)].all():
                ways.append([pieces[: len(pieces) * (other == plant)] for other in range(len(rest))])
        longest = max(*map(len, rest), 1)
        count = min(longest, max(_SCAN_ROWS // self._problem.count // len(ways), 4))
        # Closer together at the head, where a place matters more.
        for place in dict.fromkeys(
            step + (longest - count) * step**2 // count**2 for step in range(count + 1)
        ):
            for way in ways if self._left else ():
                lines = zip(rest, way, strict=True)
                self._offers.enter(
                    as_permutation(np.insert(a, place * len(a) // longest, b) for a, b in lines)
                )
                self.evaluations += 1

    def _measure_hot(self) -> float:
        searcher, count = self._searcher(self._problem.shop.components), self._problem.count
        hot = measure_hot(searcher, 0.1, count, min(self._left // 2, 2000 * count, 40_000))
        self.evaluations += searcher.evaluations
        return max(hot, self._usual_rate * self._operation / 10)

    def _toward_offer(self, index: int) -> None:
        """The cheapest plan that delivers when this offer does, or one that delivers sooner."""
        archive = self._offers.all
        keys = archive.keys[: archive.size[0]]
        due, rate = int(keys[index, MAKESPAN]), self._all_rates * self._magnitude(-1.5, 0.5)
        if not index and not self._random.randint(3):
            due, rate = self._sooner(due), rate * 10
        elif index and self._random.randint(2):
            due, index = due - 1, index - self._random.randint(2)
        elif index + 1 == len(keys) and self._random.randint(2):
            rate = 0
        self._anneal(archive, index, self._with_due_date(due, rate))

    def _toward_moment(self, due: int) -> None:
        archive = self._offers.all
        index = min(_last_by(archive, due) + self._random.randint(2), archive.size[0] - 1)
        self._anneal(archive, index, self._with_due_date(due, self._all_rates * self._magnitude(-1.7, 0)))

    def _toward_safe(self) -> None:
        """Being newly late is fined, mildly at first, so that the run can pass through such plans."""
        offers, archive, index = self._offers, self._offers.safe, 0
        due, fine = int(archive.keys[0, MAKESPAN]), self._usual_rate * self._magnitude(0.2, 1.2)
        lead, heeds_costs = due - int(offers.all.keys[0, MAKESPAN]), True
        if lead and self._random.randint(3):
            due -= 1 + int((lead - 1) * self._random.uniform())
            # Without the costs, a run finds the room that lies in delaying those that are late anyway.
            heeds_costs = bool(self._random.randint(2))
            if not self._random.randint(3):
                archive, index = offers.all, _last_by(offers.all, due)
        books = [self._with_due_date(due, own * len(self._problem.rush)) for own in (fine, 10 * fine)]
        for book, own in zip(books, (fine, 10 * fine), strict=True):
            if not heeds_costs:
                book[offers.enquired == 0, LATE_RATE] = book[:, EARLY_RATE] = 0
            book[offers.deadlines < NEVER, LATE_RATE] += int(min(own + 1, 2**60 / len(book)))
        self._anneal(archive, index, *books)

    def _sooner(self, delivery: int) -> int:
        start = int(self._problem.shop.rules.releases[self._problem.rush].max())
        return delivery - 1 - int((delivery - start) * self._magnitude(-2, -0.3))

    def _magnitude(self, low: float, high: float) -> float:
        return power(10, self._random.uniform(low, high))

    def _with_due_date(self, due: int, rate: float) -> Ints:
        components, enquiry = self._problem.shop.components.copy(), self._problem.rush
        components[enquiry, DUE] = due
        components[enquiry, LATE_RATE] = np.ceil(min(rate, 2**61) / len(enquiry))
        return components

    def _searcher(self, components: Ints) -> Searcher:
        problem, shop = copy(self._problem), self._problem.shop
        rates = sum(components[:, [LATE_RATE, EARLY_RATE]].max(axis=1).tolist())
        cap = min(shop.lateness_cap, 2**61 // max(rates, 1))
        problem.shop = shop._replace(components=components, lateness_cap=cap)
        return Searcher(self._given._replace(problem=problem, front=[], migrants=[], by_moves=()))

    def _anneal(self, archive: Archive, index: int, components: Ints, stricter: Ints | None = None) -> None:
        """One run from a plan of an archive. The `stricter` order book takes over once it is cool."""
        count, searcher = self._problem.count, self._searcher(components)
        enough = short_anneal(count) // 3
        neighbours = min(max(enough, 400), _LONGEST_RUN, max(self._given.budget.outlook // _LEAST_RUNS, 400))
        first = self.hot * self._magnitude(-0.5, 0.7) * sqrt(min(neighbours / enough, 1))
        if count <= TINY and self._random.randint(2):
            first = self.hot * self._magnitude(0, 2)
        further, most = _FURTHER_MOVES[self._random.randint(len(_FURTHER_MOVES))], NO_LIMIT
        if further is not None:
            most = min(int(archive.keys[index, MOVED]) + further, archive.most_moves)
            first *= self._magnitude(0, 0.5)
        permutation, size = _plan(archive, index), neighbours // (len(QUENCH) + 1) + 1
        steps = [Temperature(first * share, most_moves=most) for share in QUENCH]
        for step, cooling in enumerate([*steps, Temperature(0.0, tidy=True, most_moves=most)]):
            if stricter is not None and step == len(steps) // 2 + 1:
                searcher = self._searcher(stricter)
            until = searcher.evaluations + size
            while searcher.evaluations < until and self._left:
                before = searcher.evaluations
                call = min(until - before, _LOOK_EVERY, 20 * count, self._left)
                permutation = searcher.steer(permutation, Weights(0.0), cooling, call).permutation
                self.evaluations += searcher.evaluations - before
                self._offers.enter(permutation)
        self._offers.enter(searcher.plan(int(searcher.keys[:, COST].argmin())))


def _plan(archive: Archive, index: int) -> Permutation:
    return np.array(archive.permutations[archive.keys[index, SLOT]])


def _last_by(archive: Archive, due: int) -> int:
    """The cheapest offer that delivers by then."""
    return int((archive.keys[: archive.size[0], MAKESPAN] <= due).sum()) - 1

"""What a coordinator has to know of each algorithm: its defaults, its speed, and what it refuses.

Nothing here loads numba, so clients start quickly.
"""

from enum import Enum
from math import ceil, sqrt
from typing import NamedTuple

from precast_workers.engine.line.part import Part
from precast_workers.model import limits
from precast_workers.model.line.instance import Instance
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Option, naming
from precast_workers.model.search import Search


class Description:
    """The defaults suit an algorithm that has no population and runs until it is complete."""

    #: A run whose islands are all complete has proven its front.
    proves = False
    #: Whether a run's islands pass plans to each other.
    migrates = False
    least_members = 0
    #: A member's evaluations per generation; None if there are no generations.
    generation_size: int | None = None
    #: The longest slice, in seconds at the rate of `evaluations_per_second`.
    longest_slice = 1

    def replan_share(self, max_moves: int | None) -> float:
        """A replan's default budget, as a share of that of a first plan."""
        return 1

    def islands(self, search: Search, parts: list[Part], slots: int) -> int:
        return 1

    def epochs(self, islands: int) -> int:
        """About how many slices a short run is cut into. More would spend a cluster's time on commits."""
        return 8

    def partner_distance(self, islands: int, epoch: int) -> int:
        """How many islands further round the ring an epoch's migrants go."""
        return 1

    def population(self, search: Search, instance: Instance, parts: list[Part], slots: int) -> int | None:
        return None

    def evaluations(self, search: Search, parts: list[Part]) -> int | None:
        """The default budget of a run; None runs it to its end."""
        return None

    def part_weight(self, part: Part) -> int:
        """A run's evaluations are shared among its parts by these."""
        return max(part.free, 1)

    def least_evaluations(self, members: int) -> int:
        """With fewer left, an island's budget is used up."""
        return 1

    def nanoseconds(self, row: int, part: Part) -> float:
        """Roughly what an evaluation takes, if placing one component takes `row`."""
        return row * max(part.free, 1)

    def evaluations_per_second(self, instance: Instance, part: Part) -> int:
        """A rough rate for one core. It sizes slices, so it must not be measured: answers would vary."""
        plants = [instance.plants[plant] for plant in part.plants]
        row = 20 + 3 * len(instance.stages)
        if not part.serial:
            row = 3 * (row + 2 * max(sum(plant.stations.values()) for plant in plants))
        return ceil(1e9 / self.nanoseconds(row, part))

    def check(self, search: Search, parts: list[Part]) -> None:
        """Refuses settings that this algorithm cannot run."""


class Hybrid(Description):
    migrates = True
    least_members = 1
    generation_size = 1000
    # Once it has cooled a little, it gives most moves up early and runs well above its rate.
    longest_slice = 3
    ISLANDS = 2
    MOST_MEMBERS = 8
    #: In short anneals.
    RUNS_PER_MEMBER = 2

    def replan_share(self, max_moves: int | None) -> float:
        """It starts from a good plan. A limit leaves fewer plans, and each takes longer to score."""
        if max_moves is None:
            return 0.4
        return 0.2 if max_moves < 10 else 0.3

    def islands(self, search: Search, parts: list[Part], slots: int) -> int:
        wanted = self.ISLANDS if search.time_limit is None else ceil(slots / (search.seeds * len(parts)))
        return min(wanted, search.population or wanted, limits.ISLANDS)

    def epochs(self, islands: int) -> int:
        """A good plan needs an epoch for each doubling of the islands that have it."""
        return 8 + 4 * (islands - 1).bit_length()

    def partner_distance(self, islands: int, epoch: int) -> int:
        """1, 2, 4 and so on in turn, which reaches all islands in the fewest epochs."""
        return 1 << epoch % max((islands - 1).bit_length(), 1)

    def population(self, search: Search, instance: Instance, parts: list[Part], slots: int) -> int:
        """As many as the budget can anneal properly: one long run beats several hasty ones."""
        largest, islands = max(parts, key=lambda part: part.free), search.islands or 1
        if search.time_limit is not None:
            cores = min(slots / (search.seeds * len(parts)), islands)
            moves = search.time_limit * cores * self.evaluations_per_second(instance, largest)
        else:
            moves = (search.evaluations or self.evaluations(search, parts)) / len(parts)
        return islands * min(
            max(int(moves / islands / short_anneal(largest.free) / self.RUNS_PER_MEMBER), 1),
            self.MOST_MEMBERS,
        )

    def evaluations(self, search: Search, parts: list[Part]) -> int:
        return sum(map(self._part_evaluations, parts))

    @staticmethod
    def _part_evaluations(part: Part) -> int:
        # Up to ten components, a short search already finds the exact front.
        least = 12_000_000 if part.free > 10 else 300_000
        return min(max((300_000 if part.serial else 85_000) * part.free, least), 40_000_000)

    def nanoseconds(self, row: int, part: Part) -> float:
        return row * (10 + sqrt(part.free))


class Mode(Description):
    migrates = True
    #: A differential mutation needs a parent and three others.
    least_members = 4
    generation_size = 1
    #: The paper's NP and G.
    POPULATION = 100
    GENERATIONS = 100

    def population(self, search: Search, instance: Instance, parts: list[Part], slots: int) -> int:
        return max(self.POPULATION, self.least_members * (search.islands or 1))

    def evaluations(self, search: Search, parts: list[Part]) -> int:
        return (search.population or 1) * (self.GENERATIONS + 1) * len(parts)

    def part_weight(self, part: Part) -> int:
        return 1

    def least_evaluations(self, members: int) -> int:
        return members

    def nanoseconds(self, row: int, part: Part) -> float:
        return part.free * (row + 30) + 500


class Neh(Description):
    def check(self, search: Search, parts: list[Part]) -> None:
        if (search.islands or 1) > 1:
            raise InputError.at(
                Option("islands"), "neh builds one set of plans and has no population to split"
            )


class Exact(Description):
    proves = True
    ISLANDS = 8

    @staticmethod
    def size(parts: list[Part]) -> int:
        return max(part.free + 2 * (len(part.plants) - 1) for part in parts)

    def islands(self, search: Search, parts: list[Part], slots: int) -> int:
        return self.ISLANDS if max(part.free for part in parts) > 8 else 1

    def nanoseconds(self, row: int, part: Part) -> float:
        return row * (2 + part.free)

    def check(self, search: Search, parts: list[Part]) -> None:
        if search.just_in_time:
            raise InputError.saying(
                naming("{algorithm} exact: tries every sequence, but a hold can have any length, so it "),
                naming("cannot prove a front with {just_in_time}. Leave that out, or use hybrid"),
            )
        size = self.size(parts)
        if size > limits.EXACT_COMPONENTS and search.evaluations is None and search.time_limit is None:
            raise InputError.saying(
                Option("algorithm"),
                f" exact: this order book has size {size} (unfrozen components, and 2 for each further "
                f"plant); beyond {limits.EXACT_COMPONENTS} a proof may take days. ",
                naming("Give {time_limit} or {evaluations} to try anyway"),
            )


#: Each name is also that of the module whose `advance` runs a slice.
ALGORITHMS: dict[str, Description] = {"hybrid": Hybrid(), "mode": Mode(), "neh": Neh(), "exact": Exact()}


def short_anneal(components: int) -> int:
    """About how many moves an annealing run needs to be worth having beside others."""
    return 120 * max(components, 2) ** 2


class Aim(Enum):
    """What the hybrid spends its budget on."""

    FRONT = "the whole front"
    ENDS = "the fastest plan and the cheapest"
    MENDING = "the same two, keeping the broad order of the plans that it is given"


class IslandSettings(NamedTuple):
    """An island's place in its run, and the algorithm's parameters."""

    number: int
    islands: int
    population: int
    crossover: float
    aim: Aim = Aim.FRONT

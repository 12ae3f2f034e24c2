"""Takes components through one plant's stations, as the rules allow. Equation numbers are the paper's."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeVar

from precast_workers.model.calendars.timeline import Span, Timeline
from precast_workers.model.line.instance import Component, Instance, Plant
from precast_workers.model.line.passage import Operation, Passage, Station, Visit, Wait
from precast_workers.model.line.rules.registry import RULES, implementing
from precast_workers.model.line.rules.rule import Rule
from precast_workers.model.units import HOUR, millionths, to_seconds

_Rules = list[Rule[Any]]
_Rule = TypeVar("_Rule", bound=Rule[Any])
#: Makes a named tuple from a tuple of all its fields, in half the time that calling its class takes.
_new = tuple.__new__


class BareLine:
    """One plant's timetable, built up one component at a time. `Line` adds those that have begun."""

    def __init__(self, instance: Instance, plant: Plant) -> None:
        self.instance = instance
        self.plant = plant
        self.passages: list[Passage] = []
        #: Per position and stage.
        self.visits: list[list[Visit]] = []
        #: When the components that are held back enter the line, by id.
        self.held_until: dict[str, int] = {}
        #: When each of those would have entered without its own hold.
        self.could_start: dict[str, int] = {}
        history = instance.history
        #: What is not history starts no sooner.
        self.now = instance.now
        #: By id, the components for which a changeover may begin before that.
        self.changeovers_from = {
            id_: to_seconds(hour) for id_, hour in (history.changeovers_from if history else {}).items()
        }
        self.working_time = plant.calendar.working_time(instance.origin)
        self.pour_windows = plant.calendar.pour_windows(instance.origin)
        #: By the spans that are closed. Stations share them, since each is laid out day by day.
        self._hours: dict[tuple[Span, ...], tuple[Timeline, Timeline]] = {
            (): (self.working_time, self.pour_windows)
        }
        self.rules = [rule(self) for rule in RULES]
        stages = range(len(instance.stages))
        #: For each stage, the rules that can hold it up at this plant. No other rule is asked.
        self.rules_at = [[rule for rule in self.rules if rule.acts_on(stage)] for stage in stages]
        acting = set().union(*self.rules_at)
        self.rules_in_force = [rule for rule in self.rules if rule in acting]
        self._recording = [rule for rule in self.rules_in_force if type(rule) in implementing("record")]
        self._blocking, self._setting_up = self._rules_with("leaves"), self._rules_with("setup")
        #: Per stage, by number. Curing has one, which stands for all its places.
        self.stations = [
            [self._station(stage, number + 1) for number in range(count)]
            for stage, count in enumerate(plant.station_counts(instance))
        ]
        #: Per stage, the stations that the plant has now, the one used last first.
        self.open_stations = [list(stations) for stations in self.stations]

    def rule(self, kind: type[_Rule]) -> _Rule:
        return next(rule for rule in self.rules if isinstance(rule, kind))

    def station(self, stage: int, number: int) -> Station:
        """History may name a station that the plant has given up since. It takes no further work."""
        stations = self.stations[stage]
        while len(stations) < number:
            stations.append(self._station(stage, len(stations) + 1))
        return stations[number - 1]

    def _rules_with(self, hook: str) -> list[_Rules]:
        return [[rule for rule in asked if type(rule) in implementing(hook)] for asked in self.rules_at]

    def _station(self, stage: int, number: int) -> Station:
        closed = [span for rule in self.rules_at[stage] for span in rule.closes(stage, number)]
        if (key := tuple(closed)) not in self._hours:
            calendar, origin = self.plant.calendar, self.instance.origin
            self._hours[key] = calendar.working_time(origin, closed), calendar.pour_windows(origin, closed)
        return Station(stage, self.instance.stages[stage].kind, number, *self._hours[key], closed)

    def append(self, component: Component, hold: int = 0) -> None:
        """Puts a component behind the others, to enter no sooner than `hold`."""
        passage, stations = self.route(component, self.open_stations, self.rules_at)
        if hold > passage.start:
            self.could_start[component.id] = passage.start
            self.held_until[component.id] = hold
            passage, stations = self.route(component, self.open_stations, self.rules_at)
            self.held_until[component.id] = passage.start
        self.add(passage, [self.visit(passage, station) for station in stations])

    def may_block(self, stage: int) -> bool:
        """Whether a component that is done with a stage may have to stay on its station."""
        return bool(self._blocking[stage])

    def clears(self, passage: Passage, stage: int) -> int:
        """When the next component is done with a stage, and no rule keeps it there."""
        left = passage.operations[stage].end
        for rule in self._blocking[stage]:
            if (until := rule.leaves(passage, stage)) > left:
                left = until
        return left

    def visit(self, passage: Passage, station: Station) -> Visit:
        """Gives a station to the next component."""
        component, stage = passage.component, station.stage
        done = passage.operations[stage].end
        left = self.clears(passage, stage) if self._blocking[stage] else done
        if self._setting_up[stage] and (seconds := self._setup(component, station)):
            since = self.changeovers_from.get(component.id, self.now)
            visit = _new(Visit, (station, station.changeover(seconds, since), left, station.last))
        else:
            visit = _new(Visit, (station, None, left, None))
        station.last, station.done, station.left = component, done, left
        return visit

    def add(self, passage: Passage, visits: list[Visit]) -> None:
        for visit in visits:
            station = visit.station
            order = self.open_stations[station.stage]
            if order[0] is not station and station in order:
                order.remove(station)
                order.insert(0, station)
        self.passages.append(passage)
        self.visits.append(visits)
        for rule in self._recording:
            rule.record(passage)

    def try_next(self, component: Component) -> Passage:
        """How `component` would run if it came next."""
        return self.route(component, self.open_stations, self.rules_at)[0]

    def at_best(self, component: Component) -> Passage:
        """A run of `component` whose ends it can beat neither next nor at any later position."""
        return self.route(component, self.open_stations, self._only_delaying)[0]

    @cached_property
    def _only_delaying(self) -> list[_Rules]:
        return [[rule for rule in asked if rule.only_delays] for asked in self.rules_at]

    def leaves(self, position: int, stage: int) -> int:
        """When a component clears its station: once it is done and no rule keeps it there."""
        return self.visits[position][stage].left

    def idle_seconds(self, stage: int) -> int:
        """A stage's idle time as the paper's Table 6 counts it, summed over its stations."""
        if not self.passages:
            return 0
        if stage == self.instance.curing_stage:
            starts = [passage.operations[stage].start for passage in self.passages]
            return max(starts) - min(starts)
        first_starts: dict[Station, int] = {}
        for passage, visits in zip(self.passages, self.visits, strict=True):
            station, start = visits[stage].station, passage.operations[stage].start
            first_starts[station] = min(first_starts.get(station, start), start)
        in_use = sum(station.done - start for station, start in first_starts.items())
        # History may have taken less than its hours.
        return max(in_use - sum(passage.component.seconds[stage] for passage in self.passages), 0)

    def route(
        self,
        component: Component,
        choices: list[list[Station]],
        rules_at: list[_Rules],
        begun: Sequence[Operation] = (),
    ) -> tuple[Passage, list[Station]]:
        """At each stage after those `begun`, the component takes the one of `choices` that ends it first.

        Of those it takes the one with least set-up, then the one that was left last, which keeps the others
        free for a component that overtakes, and then the one used last.
        """
        operations, taken, ready = list(begun), [], begun[-1].end if begun else self._turn()
        durations = component.seconds
        for stage, stations in enumerate(choices, len(begun)):
            station, seconds, rules = stations[0], durations[stage], rules_at[stage]
            if ready < self.now and station.kind != "curing":
                ready = self.now
            operation = _operate(component, station, ready, seconds, rules)
            for other in stations[1:]:
                rival = _operate(component, other, ready, seconds, rules)
                if rival.end < operation.end or (
                    rival.end == operation.end
                    and self._rank(component, other) < self._rank(component, station)
                ):
                    station, operation = other, rival
            operations.append(operation)
            taken.append(station)
            ready = operation.end
        return self._deliver(component, tuple(operations)), taken

    def _turn(self) -> int:
        """From when the next component waits: the one ahead has entered, and a first station is done."""
        if not self.passages:
            return 0
        return max(self.passages[-1].start, min([station.done for station in self.open_stations[0]]))

    def _rank(self, component: Component, station: Station) -> tuple[int, int]:
        return self._setup(component, station), -station.left

    def _setup(self, component: Component, station: Station) -> int:
        longest = 0
        for rule in self._setting_up[station.stage]:
            if (seconds := rule.setup(component, station)) > longest:
                longest = seconds
        return longest

    def _deliver(self, component: Component, operations: tuple[Operation, ...]) -> Passage:  # eq. 2
        transport = self.instance.trip_of(component, self.plant)
        delivery = operations[-1].end + to_seconds(transport.hours)
        lateness = 0 if component.due is None else delivery - to_seconds(component.due)
        rate = component.late_cost if lateness > 0 else component.early_cost
        cost = millionths(rate) * abs(lateness) + millionths(transport.cost) * HOUR
        return _new(Passage, (component, operations, delivery, lateness, cost))


def _operate(component: Component, station: Station, ready: int, seconds: int, rules: _Rules) -> Operation:
    """From the first moment that all the rules allow. Curing starts at once, and waits at its end."""
    kind = station.kind
    moment = ready + seconds if kind == "curing" else ready
    waits: tuple[Wait, ...] = ()
    ask_again = True
    while ask_again:
        gaps_passed = ask_again = False
        for rule in rules:
            allowed = rule.earliest(component, station, moment)
            if allowed > moment:
                waits += (_new(Wait, (rule.cause, moment, allowed)),)
                moment, ask_again = allowed, gaps_passed
            if rule.has_gaps:
                gaps_passed = True
    if kind == "interruptible":  # eq. 4-5
        return _new(Operation, (moment, station.working_time.after_working(moment, seconds), waits))
    if kind == "continuous":  # eq. 6
        return _new(Operation, (moment, moment + seconds, waits))
    return _new(Operation, (ready, moment, waits))  # eq. 7-8

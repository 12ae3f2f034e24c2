"""What the page needs whichever plan is picked. Times are seconds from hour 0."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from precast_workers.files.export.list_cells import main_labels
from precast_workers.model.calendars.calendar import Calendar
from precast_workers.model.calendars.timeline import Span
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.result import Rescheduling, Result
from precast_workers.model.line.rules.rule import Pool
from precast_workers.model.line.timetable import Line, Timetable
from precast_workers.model.messages.message import and_list
from precast_workers.model.orders.component import Component
from precast_workers.model.search import SeedResult, Spread
from precast_workers.model.units import DAY, to_seconds
from precast_workers.report.line.details import Data, lines
from precast_workers.report.line.front import marked_plans, useful_bound
from precast_workers.report.scales import evenly

MOST_SEEDS = 41


def search_figures(result: Result) -> Data:
    """The front and how it was found: what the report and the live job page both draw."""
    bound = useful_bound(result)
    return {
        "front": [plan.objectives(result.search) for plan in result.front],
        "calmer": [plan.objectives(result.search) for plan in result.calmer_plans or ()],
        "robust": bool(result.search and result.search.robust and not result.without_risk),
        "marks": [(name.capitalize(), index) for name, index in marked_plans(result).items()],
        "bound": bound and bound.hours,
        "seedCount": len(result.seeds),
        "seeds": [seed.model_dump() for seed in _sample(result.seeds, result.spread)],
        "spread": result.spread and result.spread.model_dump(),
        "convergence": [milestone.model_dump() for milestone in result.convergence],
        "plantFronts": list((result.plant_fronts or {}).items()),
    }


def _sample(seeds: list[SeedResult], spread: Spread | None) -> list[SeedResult]:
    """The seeds from best to worst; of many, an even sample that has the best, the median and the worst."""
    ranked = sorted(seeds, key=lambda seed: -seed.quality.hypervolume)
    named = (spread.best, spread.median, spread.worst) if spread else ()
    ranks = set(evenly(len(ranked), MOST_SEEDS))
    return [seed for rank, seed in enumerate(ranked) if rank in ranks or seed.seed in named]


def works(instance: Instance, horizon: int) -> Data:
    """The line, the plants with their calendars up to `horizon`, and the order book."""
    begun = list(Timetable.of(instance, {}).lines.values())
    labels = instance.label_names()
    return {
        # The page reads dates as UTC, which like the model's clock has no daylight saving.
        "origin": (instance.origin - datetime(1970, 1, 1)) // timedelta(seconds=1),
        "dated": instance.start is not None,
        "horizon": horizon,
        "now": instance.now,
        "stages": [stage.model_dump() for stage in instance.stages],
        "curingStage": instance.curing_stage,
        "castingStage": instance.casting_stage,
        "usage": usage(instance, begun),
        "dailyLimits": any(plant.daily_limits for plant in instance.plants),
        "labels": labels,
        "mainLabels": [labels.index(name) for name in main_labels(instance)],
        "components": _components(instance, labels),
        "onHold": [_component(own, labels) for own in instance.on_hold],
        **_plants(instance, begun, horizon),
    }


def _plants(instance: Instance, own_lines: Iterable[Line], horizon: int) -> Data:
    calendars = {plant.calendar.model_dump_json(): plant.calendar for plant in instance.plants}
    numbers = {text: number for number, text in enumerate(calendars)}
    return {
        "calendars": [_shading(instance, calendar, horizon) for calendar in calendars.values()],
        "plants": [
            {
                "name": line.plant.name,
                "calendar": numbers[line.plant.calendar.model_dump_json()],
                "outages": _outages(line, horizon),
            }
            for line in own_lines
        ],
    }


def _outages(line: Line, horizon: int) -> list[list[list[Span]]]:
    """By stage and station, so this also says how many stations there are."""
    return [
        [
            [(start, end) for start, end in station.closed if end > 0 and start < horizon]
            for station in stations
        ]
        for stations in line.stations
    ]


def _components(instance: Instance, labels: list[str]) -> list[Data]:
    failed = set(instance.failed)
    return [_component(c, labels) | ({"failed": True} if c.id in failed else {}) for c in instance.components]


def _component(c: Component, labels: list[str]) -> Data:
    return (
        {"id": c.id, "mould": c.mould, "site": c.site, "due": None if c.due is None else to_seconds(c.due)}
        | ({} if c.family is None else {"family": c.family})
        | ({} if c.mark == c.id else {"mark": c.mark})
        | ({"labels": [c.labels.get(name) for name in labels]} if c.labels else {})
    )


def _shading(instance: Instance, calendar: Calendar, horizon: int) -> dict[str, list[Span]]:
    origin, extra = instance.origin, to_seconds(calendar.overtime_hours)
    pours = any(stage.kind == "continuous" for stage in instance.stages)
    overtime = calendar.each_open_day(origin, lambda _, last: (last, last + extra))
    # What the workdays leave of an all-day calendar.
    workdays = list(calendar.each_open_day(origin, lambda *_: (0, DAY)).between(0, horizon))
    edges = [0, *(edge for span in workdays for edge in span), horizon]
    return {
        "working": list(calendar.working_time(origin).between(0, horizon)),
        "overtime": list(overtime.between(0, horizon)) if pours and extra else [],
        "daysOff": [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end],
    }


def situation(before: Rescheduling, instance: Instance, horizon: int) -> Data:
    """What a reschedule started from, with the plants as they were then."""
    running = before.running.timetable(before.previous_instance)
    return {
        "at": to_seconds(before.at),
        "freeze": to_seconds(before.freeze),
        "frozen": [id_ for ids in before.frozen.values() for id_ in ids],
        "added": before.added,
        "recast": before.recast or [],
        "failed": list(instance.failed),
        "dropped": before.dropped,
        "on hold": before.put_on_hold or [],
        "updated": before.updated,
        "baseline": (before.baseline.makespan, before.baseline.cost),
        "running": (before.running.makespan, before.running.cost),
        "idleHours": before.idle_hours,
        "rushHours": before.rush_hours,
        "components": _components(before.previous_instance, instance.label_names()),
        "lines": lines(running),
        **_plants(running.instance, running.lines.values(), horizon),
    }


def usage(instance: Instance, lines: list[Line]) -> Data | None:
    """The chart's title and pools; None if the components hold nothing.

    A pool names the stages between which it is held, and the page looks those up in each plan. Sending the
    moments themselves would make a large report a quarter larger.
    """
    numbers = {component.id: number for number, component in enumerate(instance.components)}
    words: list[str] = []
    by_rule: list[list[Data]] = []
    for at_plants in zip(*(line.rules for line in lines), strict=True):
        # A plant may lack a kind of pool altogether, so the first that has it describes it.
        described = ([pool for pool in rule.pools(instance.components) if pool.holders] for rule in at_plants)
        if not (pools := next(filter(None, described), None)):
            continue
        # One holder each is enough to ask the plants for their sizes.
        samples = [pool.holders[0] for pool in pools]
        stocks = [{pool.name: _stock(pool) for pool in rule.pools(samples)} for rule in at_plants]
        words.append(at_plants[0].pool_word)
        by_rule.append(
            [
                {
                    "name": pool.name,
                    "stocks": [own.get(pool.name) for own in stocks],
                    "holders": [numbers[component.id] for component in pool.holders],
                    "first": pool.first,
                    "last": pool.last,
                    "untilNextStage": pool.until_next_stage,
                    "colour": pool.colour,
                }
                for pool in pools
            ]
        )
    if not words:
        return None
    # Later rules come first, and a rule with hundreds of pools last, where it pushes no other off the chart.
    by_rule.reverse()
    rows = [row for own in sorted(by_rule, key=len) for row in own]
    return {"title": f"{and_list(words)} use".capitalize(), "pools": rows}


def _stock(pool: Pool) -> Data:
    return {"size": pool.size, "awayUntil": pool.away_until}

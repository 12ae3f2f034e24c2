"""The rows of the usage chart: the pools of things that components hold."""

from precast_workers.model.instance import Instance
from precast_workers.model.rules.rule import Pool
from precast_workers.model.timetable import Line
from precast_workers.model.wording import and_list
from precast_workers.report.details import Data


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

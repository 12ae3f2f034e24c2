"""Results for the report, made without a search."""

from precast_workers.model.parsing import parse_instance
from precast_workers.model.result import Plan, Result
from precast_workers.model.timetable import Timetable
from tests.support import example


def in_order(**data):
    """The timetable of an instance whose components run as they are listed, each at its plant."""
    instance = parse_instance(data)
    sequences = {
        p.name: [c.id for c in instance.components if c.plant in (None, p.name)] for p in instance.plants
    }
    return instance, Timetable.of(instance, sequences)


def evaluated(**data):
    instance, timetable = in_order(**data)
    return Result(front=[Plan.of(timetable)], instance=instance)


def paper_result(**fields):
    """The paper's exact front: (73.0, 752.7), (73.6, 685.2), (74.1, 548.4)."""
    instance = example("paper")
    plans = [
        Plan.of(Timetable.of(instance, {"main": list(ids)})) for ids in ("42857136", "46857132", "42865731")
    ]
    return Result(front=plans, instance=instance, **fields)


def order_book(count, **more):
    return [
        {"id": f"W{n}", "mould": "AB"[n % 2], "hours": [1, 2, 1, 12, 1, 1], "due": 6 * n, "late_cost": 1}
        | more
        for n in range(count)
    ]

"""A line that can be worked out on paper: every piece takes an hour a stage, and cures for twelve."""

import precast_workers as precast
from tests.support import operations

HOURS = [1, 1, 1, 12, 1, 1]
STAGES = ["mould assembly", "embedded parts", "casting", "curing", "demoulding", "finishing"]


def running(ids="abc", component=(), **plant):
    """Hour 0 is Monday 08:00, and work ends at 16:00. The pieces enter at hours 0, 1, 2 and so on."""
    rows = [
        {"id": id_, "hours": HOURS, "mould": "A", "due": 100, "late_cost": 1} | dict(component) for id_ in ids
    ]
    instance = precast.read({"start": "2027-03-01T08:00", "plants": [plant], "components": rows})
    return precast.evaluate(instance, list(ids))


def replan(result, at, **options):
    """Moves nothing, unless it is told to."""
    return precast.reschedule(result, at=at, **{"max_moves": 0, "evaluations": 2_000, "workers": 1} | options)


def times(result, id_):
    """Start and end at each stage, in the cheapest plan."""
    rows = operations(result, result.cheapest)
    return [(rows[id_, stage]["start"], rows[id_, stage]["end"]) for stage in STAGES]


def row(id_, stage, start=None, end=None, **more):
    return {"id": id_, "stage": STAGES[stage], "start": start, "end": end, **more}

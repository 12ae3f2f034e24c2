"""A simulated floor. It follows a plan's order and stations with noisy times, and heeds no other rule."""

import random

from tests.feasibility import DAY, USUAL_STAGES, Clock, seconds

STAGES = [stage["name"] for stage in USUAL_STAGES]


class Floor:
    def __init__(self, seed):
        self._chance = random.Random(seed)
        #: By id and stage: the start, the end and the station of each operation that has begun, in seconds.
        self.begun = {}

    def work(self, result, since, until):
        """Follows the laid-out plan of a result with timetables, between two seconds."""
        instance = result["instance"]
        plan = [*result["front"], *result.get("calmer_plans", ())][result["laid_out"] - 1]
        clock = Clock(instance["plants"][0]["calendar"], instance["start"])
        hours = {row["id"]: row["hours"] for row in instance["components"]}
        for row in sorted(plan["timetable"], key=lambda row: (row["start"], STAGES.index(row["stage"]))):
            id_, stage, station = row["id"], STAGES.index(row["stage"]), row.get("station")
            ahead = self.begun.get((id_, STAGES[stage - 1])) if stage else (0, 0)
            if (id_, row["stage"]) in self.begun or ahead is None or id_.endswith("(failed)"):
                continue
            if row["stage"] == "curing":
                start, end = ahead[1], ahead[1] + seconds(hours[id_][stage])
            else:
                busy = [
                    e
                    for (_, name), (_, e, own) in self.begun.items()
                    if (name, own) == (row["stage"], station)
                ]
                work = 60 * round(60 * hours[id_][stage] * self._chance.uniform(0.7, 1.5))
                ready = max(since, seconds(row["start"] - 0.5), ahead[1], *busy)
                start, end = _in_shifts(clock, ready, work, unbroken=row["stage"] == "casting")
            if start < until:
                self.begun[id_, row["stage"]] = start, end, station

    def scrap(self, id_):
        self.begun = {key: times for key, times in self.begun.items() if key[0] != id_}


def _in_shifts(clock, ready, work, unbroken):
    spans = clock.open(ready, ready + 10 * DAY)
    for opens, closes in spans:
        if unbroken or work <= closes - opens:
            return spans[0][0], opens + work
        work -= closes - opens
    raise AssertionError("the plant is closed for too long")

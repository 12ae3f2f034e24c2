"""Says whether a plant could work to a timetable. It builds none, and imports nothing from the product.

It reads an instance and a plan as `--json --timetables` prints them. Times are seconds from hour 0 here, and
a span includes its start but not its end. What began before a replan's moment breaks no rule, but goes on
holding what it holds.
"""

from bisect import bisect
from collections import Counter, defaultdict
from datetime import date, datetime
from fractions import Fraction
from itertools import pairwise
from math import inf
from typing import NamedTuple

HOUR, DAY = 3600, 86400
WEEK = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
USUAL_STAGES = [
    {"name": "mould assembly"},
    {"name": "embedded parts"},
    {"name": "casting", "kind": "continuous"},
    {"name": "curing", "kind": "curing"},
    {"name": "demoulding"},
    {"name": "finishing"},
]


class Step(NamedTuple):
    start: int
    end: int
    station: int | None


def faults(instance, plan, at=0):
    """A sentence for each rule that the plan breaks, and for each objective that it misstates."""
    components = {component["id"]: component for component in instance["components"]}
    names = [stage["name"] for stage in instance.get("stages", USUAL_STAGES)]
    home = [(id_, plant) for plant, ids in plan["sequences"].items() for id_ in ids]
    if sorted(id_ for id_, _ in home) != sorted(components):
        return ["the sequences do not hold each component once"]
    rows = {(row["id"], row["plant"], row["stage"]): row for row in plan["timetable"]}
    if len(rows) < len(plan["timetable"]) or rows.keys() != {(*key, name) for key in home for name in names}:
        return ["the timetable does not hold each operation once, at its plant"]

    found, ends, cost = [], [0], 0
    trips = {begun["id"]: begun.get("trip") for begun in instance.get("history", {}).get("begun", ())}
    for data in instance.get("plants", [{}]):
        name, pieces = data.get("name", "main"), []
        for id_ in plan["sequences"].get(name, ()):
            own = (rows[id_, name, stage] for stage in names)
            steps = [Step(seconds(row["start"]), seconds(row["end"]), row.get("station")) for row in own]
            pieces.append(components[id_] | {"steps": steps, "hold": plan.get("held_until", {}).get(id_, 0)})
            ends.append(steps[-1].end)
            cost += _cost(pieces[-1], data, trips.get(id_))
        found += Floor(instance, data, pieces, seconds(at)).faults()
    if seconds(plan["makespan"]) != max(ends):
        found.append(f"the makespan is {max(ends) / HOUR} h")
    if abs(plan["cost"] - cost) > 0.0001:
        found.append(f"the cost is {float(cost)}")
    return found


def seconds(hours):
    return round(hours * HOUR)


def _cost(piece, plant, trip):
    if trip is None:
        trip = plant.get("transport", {}).get(piece.get("site"), {})
    arrival = piece["steps"][-1].end + seconds(trip.get("hours", 0))
    late = Fraction(arrival - seconds(piece["due"]), HOUR) if "due" in piece else 0
    rate = piece.get("late_cost" if late > 0 else "early_cost", 0)
    return Fraction(str(rate)) * abs(late) + Fraction(str(trip.get("cost", 0)))


def _most_at_once(spans, new):
    """How many of `spans` are open at most, when one of `new` opens."""
    spans = [(start, end) for start, end in spans if start < end]
    starts, ends = sorted(start for start, _ in spans), sorted(end for _, end in spans)
    return max((bisect(starts, at) - bisect(ends, at) for at, end in new if at < end), default=0)


def _length(spans):
    return sum(end - start for start, end in spans)


class Clock:
    """A plant's calendar."""

    def __init__(self, calendar, start):
        self.calendar = calendar
        origin = datetime.fromisoformat(start or "2001-01-01T08:00")
        self.zero = origin.toordinal() * DAY + origin.hour * HOUR + origin.minute * 60 + origin.second

    def day(self, moment):
        return (self.zero + moment) // DAY

    def _listed_shifts(self, day):
        calendar, text, weekday = self.calendar, day.isoformat(), WEEK[day.weekday()]
        dates = calendar.get("dates", {})
        if text in dates:
            return dates[text]
        for key in reversed(dates):
            if key[:10] <= text <= key[-10:]:
                return dates[key]
        if text in calendar.get("holidays", ()):
            return []
        usual = (
            calendar.get("shifts", [["08:00", "16:00"]]) if weekday in calendar.get("workdays", WEEK) else []
        )
        return calendar.get("weekdays", {}).get(weekday, usual)

    def _shifts(self, day):
        midnight, shifts = day * DAY - self.zero, []
        for clocks in self._listed_shifts(date.fromordinal(day)):
            opens, closes = (
                sum(int(part) * unit for part, unit in zip(clock.split(":"), (HOUR, 60, 1), strict=False))
                for clock in clocks
            )
            start, length = midnight + opens, (closes - opens) % DAY or DAY
            if shifts and start < shifts[-1][0] and start + DAY + length - shifts[-1][0] <= 12 * HOUR:
                start += DAY
            shifts.append((start, start + length))
        return shifts

    def open(self, start, end, outages=(), pouring=False):
        """The working time, or the pour windows, from `start` to `end`: disjoint spans in order."""
        overtime = seconds(self.calendar.get("overtime_hours", 4))
        spans = []
        for day in range(self.day(start - overtime) - 2, self.day(end) + 1):
            shifts = self._shifts(day)
            if pouring and shifts:
                shifts = [(min(shifts)[0], max(closes for _, closes in shifts) + overtime)]
            spans += shifts
        for down, up in outages:
            spans = [
                part for a, b in spans for part in ((a, min(b, down)), (max(a, up), b)) if part[0] < part[1]
            ]
        disjoint = []
        for opens, closes in sorted(spans):
            if (opens := max(opens, start)) < (closes := min(closes, end)):
                disjoint.append((opens, closes))
                start = closes
        return disjoint


class Floor:
    """One plant, and its pieces in the plan's order: components with their `steps` and their `hold`."""

    def __init__(self, instance, plant, pieces, now):
        self.plant, self.pieces, self.now = plant, pieces, now
        self.clock = Clock(plant.get("calendar", {}), instance.get("start"))
        stages = instance.get("stages", USUAL_STAGES)
        self.names = [stage["name"] for stage in stages]
        self.kinds = [stage.get("kind", "interruptible") for stage in stages]
        self.curing = self.kinds.index("curing") if "curing" in self.kinds else None

    def faults(self):
        yield from self._entries()
        for stage, name in enumerate(self.names):
            for piece in self.pieces:
                yield from (f"{piece['id']}, {name}: {fault}" for fault in self._operation(piece, stage))
            if stage != self.curing:
                yield from (f"{name}: {fault}" for fault in self._stations(stage))
        yield from self._stocks()
        yield from self._daily_limits()

    def _entries(self):
        name, entered = self.plant.get("name", "main"), 0
        for piece in self.pieces:
            start = piece["steps"][0].start
            if piece.get("plant", name) != name:
                yield f"{piece['id']} belongs to another plant"
            if start < self.now:
                continue
            if start < seconds(max(piece.get("release", 0), piece["hold"])):
                yield f"{piece['id']} enters before its release or the end of its hold"
            if start < entered:
                yield f"{piece['id']} enters out of order"
            entered = start

    def _outages(self, stage, station):
        return [
            (seconds(outage["from"]), seconds(outage["to"]))
            for outage in self.plant.get("outages", ())
            if outage["stage"] == self.names[stage] and outage.get("station", station) == station
        ]

    def _operation(self, piece, stage):
        start, end, station = piece["steps"][stage]
        work, kind = seconds(piece["hours"][stage]), self.kinds[stage]
        if start < self.now:
            return
        if stage and start < piece["steps"][stage - 1].end:
            yield "starts before the stage before it ends"
        if kind == "curing":
            if start != piece["steps"][stage - 1].end:
                yield "does not start when casting ends"
            cured = start + work
            waits_for_a_shift = end > cured and not self.clock.open(cured - 1, end)
            if not ((end == cured or waits_for_a_shift) and self.clock.open(end - 1, end + 1)):
                yield "does not end at the first moment in a shift after its hours"
            return
        if station not in range(1, self.plant.get("stations", {}).get(self.names[stage], 1) + 1):
            yield f"there is no station {station}"
        spans = self.clock.open(start, end, self._outages(stage, station), pouring=kind == "continuous")
        if kind == "continuous" or not work:
            if not end - start == _length(spans) == work:
                yield "does not last its hours, unbroken and in open time"
        elif _length(spans) != work or (spans[0][0], spans[-1][1]) != (start, end):
            yield "does not start, last and end in working time as its hours ask"

    def _changeover(self, stage, first, second):
        old, new = (piece.get("family", piece.get("mould")) for piece in (first, second))
        hours = self.plant.get("changeover", {}).get(self.names[stage], 0)
        if None in (old, new) or old == new:
            return 0
        return seconds(hours.get(old, {}).get(new, 0) if isinstance(hours, dict) else hours)

    def _must_leave_by(self, stage, piece, follower):
        """The last moment that leaves the station time to change over for the follower."""
        (_, done, station), needed = piece["steps"][stage], follower["steps"][stage].start
        if not (work := self._changeover(stage, piece, follower)):
            return needed
        for opens, closes in reversed(self.clock.open(done, needed, self._outages(stage, station))):
            if (work := work - (closes - opens)) <= 0:
                return opens - work
        return -inf

    def _stations(self, stage):
        """A timetable does not say when a piece leaves. Staying as long as it can is best for the buffer."""
        queues, standing, pushed_off = defaultdict(list), [], []
        for piece in sorted(self.pieces, key=lambda piece: piece["steps"][stage][:2]):
            queues[piece["steps"][stage].station].append(piece)
        for queue in queues.values():
            busy_until = -inf
            for piece, follower in pairwise(queue):
                done, needed = piece["steps"][stage].end, follower["steps"][stage].start
                busy_until = max(busy_until, done)
                if needed < self.now:
                    if stage + 1 < len(self.names):
                        pushed_off.append((max(done, needed), piece["steps"][stage + 1].start))
                    continue
                leaves = self._must_leave_by(stage, piece, follower)
                if needed < busy_until:
                    yield f"{piece['id']} and {follower['id']} share a station"
                elif leaves < done:
                    yield f"no time for the changeover from {piece['id']} to {follower['id']}"
                elif stage + 1 < len(self.names) and leaves < (goes_on := piece["steps"][stage + 1].start):
                    standing.append((leaves, goes_on))
        room = self.plant.get("buffer")
        if isinstance(room, list):
            room = [*room, None][stage]
        new = [span for span in standing if span[0] > self.now or not self.now]
        if room is not None and _most_at_once(standing + pushed_off, new) > room:
            yield "the buffer behind it overflows"

    def _stocks(self):
        demoulding = -1 if self.curing is None else self.curing + 1
        held = [(piece["steps"][0].start, piece["steps"][demoulding].end) for piece in self.pieces]
        if _most_at_once(held, [span for span in held if span[0] >= self.now]) > self.plant.get(
            "pallets", inf
        ):
            yield "too few pallets"
        by_mould = defaultdict(list)
        for piece, span in zip(self.pieces, held, strict=True):
            by_mould[piece.get("mould")].append(span)
        for away in self.plant.get("moulds_away", ()):
            by_mould[away["mould"]] += [(-inf, seconds(away["until"]))] * away.get("count", 1)
        for mould, spans in by_mould.items():
            new = [span for span in spans if span[0] >= self.now]
            if (
                mould
                and new
                and "moulds" in self.plant
                and max(_most_at_once(spans, new), 1) > self.plant["moulds"].get(mould, 0)
            ):
                yield f"too few moulds {mould}"
        if self.curing is not None:
            steps = [piece["steps"] for piece in self.pieces]
            lying = [(own[self.curing - 1].end, own[self.curing + 1].start) for own in steps]
            new = [
                span for span, own in zip(lying, steps, strict=True) if own[self.curing - 1].start >= self.now
            ]
            if _most_at_once(lying, new) > self.plant.get("curing_places", inf):
                yield "too few curing places"

    def _daily_limits(self):
        if self.curing is not None:
            casting = self.curing - 1
        else:
            casting = self.kinds.index("continuous") if "continuous" in self.kinds else 0
        for resource, most in self.plant.get("daily_limits", {}).items():
            used, days = Counter(), set()
            for piece in self.pieces:
                start, amount = piece["steps"][casting].start, piece.get("uses", {}).get(resource, 0)
                used[self.clock.day(start)] += amount
                if amount and start >= self.now:
                    days.add(self.clock.day(start))
            if any(used[day] > most + 1e-9 for day in days):
                yield f"the daily limit of {resource} is exceeded"

"""Small synthetic jobs, and what an undisturbed run makes of them."""

import random
from datetime import timedelta

from precast_workers.api.replanning import reader_for
from precast_workers.api.studies import what_if_question
from precast_workers.files.options import ReadOptions, silently
from precast_workers.files.readers.trials import read_trials
from precast_workers.jobs.kinds import create_job
from precast_workers.jobs.local import run_locally
from precast_workers.model.casts.instance import parse_cast_instance
from precast_workers.model.line.instance import parse_instance
from precast_workers.model.line.replan.bookings import Booking, Bookings
from precast_workers.model.line.replan.situation import prepare
from precast_workers.model.line.result import Result
from precast_workers.model.line.studies.questions import PromiseQuestion, WhatIfQuestion
from precast_workers.model.orders.order import Orders
from precast_workers.model.search import Search
from testbed.cast_books import START, storey, works

#: A budget that no test lives to see the end of.
ENDLESS = 10**13


def book_data(size=30, *, plants=1, pinned=False, name="synthetic"):
    chance = random.Random(size)
    names = [f"plant{number}" for number in range(plants)]

    def component(number):
        hours = [round(chance.uniform(0.3, 2.5), 1) for _ in range(6)]
        hours[3] = chance.choice([8, 12, 24])
        return {
            "id": f"C{number}",
            "mould": chance.choice("ABC"),
            "hours": hours,
            "due": round(chance.uniform(30, 30 + 6 * size / plants)),
            "late_cost": chance.randint(5, 20),
            "early_cost": chance.randint(1, 4),
            **({"plant": names[number % plants]} if pinned else {}),
        }

    return {
        "name": name,
        "plants": [{"name": plant, "moulds": {"A": 3, "B": 3, "C": 2}} for plant in names],
        "components": [component(number) for number in range(size)],
    }


def book(size=30, **shape):
    return parse_instance(book_data(size, **shape))


def job_of(instance=None, **search):
    return create_job(instance or book(), Search.of(**search))


def replan_of(instance, **changes):
    """After a night in which only the second component was begun."""
    sequences = {plant.name: [] for plant in instance.plants}
    for component in instance.components:
        sequences[instance.plants_for(component)[0].name].append(component.id)
    progress = Bookings([Booking(instance.components[1].id, 1, start=3600, seconds_left=7200)])
    merged, before = prepare(instance, sequences, 24, progress=progress, **changes)
    return create_job(merged, Search.of(islands=3, evaluations=200_000), before)


def answer(result):
    """All of a result that must not depend on where, or through what trouble, it was found."""
    if not isinstance(result, Result):
        return result.model_dump(
            mode="json", exclude={"job_id", "seconds", "version", "instance", "laid_out"}
        )
    seeds = [(seed.seed, seed.evaluations, seed.front) for seed in result.seeds]
    return result.state, result.plans, result.rescheduling, result.evaluations, result.proven_optimal, seeds


def undisturbed(job):
    return answer(run_locally(job, 2))


def what_if_of(instance=None, changes=("moulds.C=3", "stations.casting=2"), **search):
    instance = instance or book()
    question = WhatIfQuestion(trials=read_trials(instance, changes, ReadOptions(), print))
    return create_job(instance, Search.of(**search), study=question)


def promise_of(instance=None, **search):
    instance = instance or book()
    enquiry = Orders([{"id": "new", "mould": "C", "hours": [1, 1, 1, 8, 1, 1]}])
    merged, before = prepare(instance, {"plant0": list(instance.by_id)}, 2, add=enquiry)
    return create_job(merged, Search.of(**search), before, study=PromiseQuestion())


def cast_book(size=60, *, plants=1, name="synthetic"):
    return parse_cast_instance(works(size, 1, plants=plants) | {"name": name})


def cast_job_of(instance=None, **search):
    return job_of(instance or cast_book(), **search)


def _running_casts(running):
    return running or run_locally(cast_job_of(evaluations=5_000), 1)


def _morning(running, **request):
    """A week into the plan, with one more storey to make."""
    request = {"at": START + timedelta(7), "add": storey("rush", START + timedelta(18)), **request}
    return reader_for(_running_casts(running), request, ReadOptions(), silently), request


def cast_replan_of(running=None, *, max_moves=None, **search):
    """`running` is a cast plan's result. If a job made that, this one joins its chain."""
    reader, request = _morning(running, max_moves=max_moves)
    return reader.replan(request).job(Search.of(**search), 2)


def cast_promise_of(running=None, **search):
    reader, request = _morning(running)
    return reader.promise(request).job(Search.of(**search), 2)


def cast_what_if_of(running=None, changes=("works 1.calendar.weekdays.sat=07:00-12:00",), **search):
    question = what_if_question(_running_casts(running), changes, ReadOptions(), silently)
    return question.job(Search.of(**search), 2)


def every_kind(evaluations):
    """By name. Each runs in several slices."""
    running, more = _running_casts(None), {"evaluations": evaluations}
    return {
        "hybrid": job_of(book(plants=2, pinned=True), seeds=2, **more),
        "ring of five": job_of(islands=5, **more),
        "mode": job_of(algorithm="mode", islands=3, population=60, **more),
        "exact": job_of(book(9), algorithm="exact"),
        "replan": replan_of(book(), max_moves=3),
        "what-if": what_if_of(**more),
        "promise": promise_of(**more),
        "casts": cast_job_of(islands=3, seeds=2, evaluations=evaluations // 4),
        "cast replan": cast_replan_of(running, max_moves=5, evaluations=evaluations // 4),
        "cast promise": cast_promise_of(running, evaluations=evaluations // 4),
        "cast what-if": cast_what_if_of(running, evaluations=evaluations // 4),
    }

"""A random job of any kind."""

from functools import cache

import precast_workers as precast
from precast_workers.files.options import silently
from precast_workers.jobs.kinds import offer_job
from precast_workers.jobs.local import run_locally
from precast_workers.model.search import Search
from testbed import cases
from testbed.cases import book, cast_book, job_of
from testbed.cast_books import START, storey
from testbed.project import example

_WEIGHTS = {"hybrid": 3, "mode": 2, "casts": 4, "cast replan": 3}


@cache
def _running_casts(size):
    return run_locally(job_of(cast_book(size), evaluations=10_000), 1)


@cache
def _taken_offer(is_cast):
    short = {"delivery": "earliest", "evaluations": 5_000, "workers": 1, "notify": silently}
    if is_cast:
        taken = precast.take_offer(_running_casts(60), at=START, add=storey("E", START)[:3], **short)
    else:
        enquiry = [{"id": "E", "mould": "C", "hours": [1, 1, 1, 8, 1, 1]}]
        taken = precast.take_offer(run_locally(job_of(algorithm="neh"), 1), at=2, add=enquiry, **short)
    return offer_job(taken, Search())


def random_job(chance):
    """Its kind, and the job."""
    plants, size = chance.choice([1, 1, 2, 3]), chance.randint(15, 50)
    line = book(size, plants=plants, pinned=chance.random() < 0.5)
    search = {"seed": chance.randrange(10**6), "seeds": chance.randint(1, 2), "islands": chance.randint(1, 3)}
    evaluations, running = chance.randint(200_000, 1_000_000), _running_casts(chance.choice([60, 100, 150]))
    short = {"seed": search["seed"], "evaluations": evaluations // 5}
    makers = {
        "hybrid": lambda: job_of(line, evaluations=evaluations, **search),
        "mode": lambda: job_of(line, algorithm="mode", generations=evaluations // 500, **search),
        "neh": lambda: job_of(line, algorithm="neh"),
        "exact": lambda: job_of(book(chance.randint(8, 10)), algorithm="exact"),
        "robust": lambda: job_of(book(size), uncertainty=20, robust=True, **short),
        "carousel": lambda: job_of(example("carousel"), just_in_time=plants > 1, **search | short),
        "replan": lambda: cases.replan_of(line, max_moves=chance.choice([None, 2, 10])),
        "what-if": lambda: cases.what_if_of(book(size), evaluations=evaluations // 10),
        "promise": lambda: cases.promise_of(book(size), **short),
        "taken offer": lambda: _taken_offer(is_cast=False),
        "casts": lambda: job_of(cast_book(4 * size, plants=min(plants, 2)), **search | short),
        "cast replan": lambda: cases.cast_replan_of(running, max_moves=chance.choice([None, 3, 20]), **short),
        "cast what-if": lambda: cases.cast_what_if_of(running, evaluations=evaluations // 10),
        "cast promise": lambda: cases.cast_promise_of(running, **short),
        "cast taken offer": lambda: _taken_offer(is_cast=True),
    }
    kind = chance.choices(list(makers), [_WEIGHTS.get(name, 1) for name in makers])[0]
    return kind, makers[kind]()

"""Loads the kernels before a job's clock starts."""

from collections.abc import Callable
from functools import cache

from precast_workers.engine.part import is_serial
from precast_workers.jobs.job import Job


def warm_up(
    algorithm: str | None = None,
    on_compile: Callable[[], None] | None = None,
    *,
    only_serial: bool = False,
    annealing: bool = True,
    robust: bool = True,
    promise: bool = True,
) -> None:
    """Loads the kernels of one algorithm, or of all, so that no job's clock pays for it.

    If they have to be compiled first, `on_compile` is called once before that. `only_serial` leaves out
    the kernels of parallel lines. For the other arguments, see `load_kernels`.
    """
    from precast_workers.engine.algorithms.dispatch import load_kernels

    kinds = [True] if only_serial else [True, False]
    load_kernels(algorithm, on_compile, kinds, annealing=annealing, robust=robust, promise=promise)


def warm_up_for(job: Job, on_compile: Callable[[], None] | None = None) -> None:
    """Like `warm_up`, but only what this job needs."""
    from precast_workers.engine.algorithms.dispatch import announcing_compilation, load_kernels

    on_compile = on_compile and cache(on_compile)
    kinds = [is_serial(job.instance, [job.instance.plants[i] for i in part.plants]) for part in job.parts]
    kinds += [is_serial(job.instance, trial.plants_of(job.instance)) for trial in job.trials]
    load_kernels(
        job.search.algorithm,
        on_compile,
        kinds,
        annealing=bool(job.search.just_in_time or job.rescheduling),
        robust=bool(job.search.robust),
        promise=job.kind == "promise",
    )
    if job.search.uncertainty is not None:
        from precast_workers.jobs import risk

        with announcing_compilation(on_compile):
            risk.load_kernel()

"""Runs one slice of any algorithm, and loads their kernels."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from importlib import import_module
from itertools import product
from typing import Any

from precast_workers.engine.fronts.front import Point
from precast_workers.engine.line.catalogue import ALGORITHMS, IslandSettings
from precast_workers.engine.line.part import split
from precast_workers.engine.line.problem import Problem, as_permutation
from precast_workers.engine.line.slice_input import SliceInput
from precast_workers.engine.runtime.compiled import announcing_compilation
from precast_workers.engine.runtime.random_stream import random_stream
from precast_workers.engine.slices import SliceBudget, SliceOutput
from precast_workers.model.line.instance import Component, Instance, Plant


def advance(
    algorithm: str,
    problem: Problem,
    island: IslandSettings,
    state: bytes,
    front: list[Point],
    migrants: list[Point],
    budget: SliceBudget,
    stream: tuple[int, ...],
    message: bytes = b"",
    by_moves: Sequence[Point] = (),
) -> SliceOutput:
    """`algorithm` names a module, such as "hybrid" or "promise.exact". `stream` seeds it."""
    if not problem.count:
        return SliceOutput(b"", [problem.frozen_alone], 1, complete=True)
    run = import_module(f"{__package__}.{algorithm}").advance
    rng = random_stream(stream)
    return run(SliceInput(problem, island, state, front, migrants, budget, rng, message, by_moves))


def load_kernels(
    on_compile: Callable[[], None] | None,
    algorithm: str | None = None,
    serial_kinds: Iterable[bool] = (True, False),
    *,
    annealing: bool = True,
    robust: bool = True,
    promise: bool = True,
) -> None:
    """Of one algorithm or of all; the serial kernels (True), the general ones (False), or both.

    `annealing=False` leaves out what `mode` and `neh` need only for holds and in replans, and
    `robust=False` and `promise=False` what only a robust search or a promise needs.
    """
    with announcing_compilation(on_compile):
        for name, serial in product([algorithm] if algorithm else ALGORITHMS, set(serial_kinds)):
            _run_tiny_slices(name, serial=serial, just_in_time=annealing and name != "exact")
            if robust and name == "hybrid":
                _run_tiny_slices(name, serial=serial, just_in_time=annealing, robust_against=20)
            if promise and name == "exact":
                _run_tiny_slices("promise.exact", serial=serial)


@cache
def _run_tiny_slices(algorithm: str, *, serial: bool, **kind: Any) -> None:
    """Two of them call every kernel."""
    instance = Instance(
        plants=(Plant() if serial else Plant(pallets=2),),
        components=tuple(Component(id=id_, hours=(1,) * 6, due=0, late_cost=1) for id_ in "abcd"),
    )
    problem = Problem(instance, split(instance, {})[0], **kind)
    if algorithm.startswith("promise"):
        problem.baseline, problem.rush = as_permutation([range(problem.count)]), [0]
    settings, output = IslandSettings(0, 1, 4, 1.0), SliceOutput(b"", [], 0)
    size = 64 if problem.robust_against is None else 2_000
    for _ in range(2):
        budget = SliceBudget(size, None, 1, size)
        output = advance(algorithm, problem, settings, output.state, output.front, output.front, budget, ())

"""Runs one slice of any algorithm, and loads their kernels."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from numba.core import event

from precast_workers.engine.algorithms.catalogue import ALGORITHMS
from precast_workers.engine.algorithms.slice_budget import IslandSettings, SliceBudget, SliceOutput
from precast_workers.engine.algorithms.slice_input import SliceInput
from precast_workers.engine.fronts.front import Point
from precast_workers.engine.part import split
from precast_workers.engine.problem import Problem
from precast_workers.engine.runtime.random_stream import random_stream
from precast_workers.model.instance import Component, Instance

_loaded: set[str] = set()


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
) -> SliceOutput:
    """All randomness derives from `stream`."""
    run = import_module(f"{__package__}.{algorithm}").advance
    return run(SliceInput(problem, island, state, front, migrants, budget, random_stream(stream), message))


def load_kernels(algorithm: str | None, on_compile: Callable[[], None] | None) -> None:
    """Runs two tiny slices of each algorithm, which between them call every kernel."""
    with _announcing_compilation(on_compile):
        for name in [name for name in ALGORITHMS if algorithm in (None, name) and name not in _loaded]:
            instance = Instance(
                components=tuple(Component(id=id_, hours=(1,) * 6, due=0, late_cost=1) for id_ in "abcd")
            )
            problem, output = Problem(instance, split(instance, {})[0]), SliceOutput(b"", [], 0)
            for _ in range(2):
                budget = SliceBudget(64, None, 1, 64)
                output = advance(
                    name,
                    problem,
                    IslandSettings(0, 1, 4, 1.0),
                    output.state,
                    output.front,
                    output.front,
                    budget,
                    (),
                )
            _loaded.add(name)


@contextmanager
def _announcing_compilation(announce: Callable[[], None] | None) -> Iterator[None]:
    pending = [announce] if announce else []

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            while pending:
                pending.pop()()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:run_pass", Listener()):
        yield

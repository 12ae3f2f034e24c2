"""The door to the algorithms: one slice of any of them, and the loading of their kernels."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, get_args

from numba.core import event

from precast_workers.engine import exact, hybrid, mode, neh
from precast_workers.engine.chance import dice_for
from precast_workers.engine.effort import Effort, Setting, Step
from precast_workers.engine.front import Point
from precast_workers.engine.part import split
from precast_workers.engine.problem import Problem
from precast_workers.engine.task import Task
from precast_workers.model.instance import Component, Instance
from precast_workers.model.search import Algorithm

ALGORITHMS = {"hybrid": hybrid.advance, "mode": mode.advance, "neh": neh.advance, "exact": exact.advance}
_loaded: set[str] = set()


def advance(
    algorithm: str,
    problem: Problem,
    setting: Setting,
    state: bytes,
    front: list[Point],
    migrants: list[Point],
    effort: Effort,
    stream: tuple[int, ...],
) -> Step:
    """All randomness derives from `stream`."""
    return ALGORITHMS[algorithm](Task(problem, setting, state, front, migrants, effort, dice_for(stream)))


def load_kernels(algorithm: str | None, on_compile: Callable[[], None] | None) -> None:
    """Runs two tiny slices of each algorithm, which between them call every kernel."""
    with _announcing_compilation(on_compile):
        for name in [
            name for name in get_args(Algorithm) if algorithm in (None, name) and name not in _loaded
        ]:
            instance = Instance(
                components=tuple(Component(id=id_, hours=(1,) * 6, due=0, late_cost=1) for id_ in "abcd")
            )
            problem, step = Problem(instance, split(instance, {})[0]), Step(b"", [], 0)
            for _ in range(2):
                effort = Effort(64, None, 1, 64)
                step = advance(
                    name, problem, Setting(0, 1, 4, 1.0), step.state, step.front, step.front, effort, ()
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

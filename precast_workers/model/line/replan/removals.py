"""Pieces that leave the plan: those that failed inspection, and those that were finished long ago."""

from collections.abc import Callable, Collection, Sequence

from precast_workers.model.line.history import BegunComponent, Failure
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.plan import list_ids
from precast_workers.model.messages.message import Option, problem, warning
from precast_workers.model.orders.book_edit import failed_id
from precast_workers.model.orders.component import Component
from precast_workers.model.process import Process
from precast_workers.model.units import DAY, to_hours, to_seconds


def failed_piece(
    process: Process, component: Component, begun: BegunComponent, now: int, taken_ids: Collection[str]
) -> tuple[Component, BegunComponent]:
    """The piece under an id of its own. It stops now, takes no time at later stages, and is due nowhere."""
    id_ = failed_id(component.id, taken_ids)
    stages, reached = len(component.hours), len(begun.starts)
    ends = (*begun.ends, to_hours(now))[:reached]
    rest = (min(max(ends), to_hours(now - 1)),) * (stages - reached)
    piece = Component(
        id=id_,
        mould=component.mould,
        hours=component.hours[:reached] + (0,) * len(rest),
        family=component.family,
        uses=component.uses if reached > process.casting_stage else None,
        labels=component.labels,
    )
    return piece, BegunComponent(
        id=id_,
        plant=begun.plant,
        starts=begun.starts + rest,
        ends=ends + rest,
        stations=begun.stations,
        reported_starts=stages,
        reported_ends=stages,
        failed=Failure(at=to_hours(now), recast_as=component.id, was_finished=len(begun.ends) == stages),
    )


def to_forget(
    instance: Instance,
    history: Sequence[BegunComponent],
    before: int,
    now: int,
    recasts: Collection[str],
    notify: Callable[[str], None],
) -> set[str]:
    """The pieces that were finished before a moment, and have no bearing on what is still to come."""
    stages, casting = range(len(instance.stages)), instance.casting_stage
    old = {b.id for b in history if len(b.ends) == len(stages) and max(b.seconds[1]) < before}
    # A failed piece is the reason why its recast is made.
    old -= {begun.id for begun in history if begun.failed and begun.failed.recast_as in recasts}
    assumed = [begun.id for begun in history if begun.id in old and begun.reported_ends < len(stages)]
    if assumed and any(begun.reported_starts and not begun.failed for begun in history):
        old -= set(assumed)
        notify(
            problem(Option("forget_before"), f"keeps {list_ids(assumed)}, which nobody has reported finished")
        )
    for plant in instance.plants:
        own = [begun for begun in history if begun.plant == plant.name]
        if plant.daily_limits:
            old -= {
                begun.id for begun in own if begun.id in old and to_seconds(begun.starts[casting]) > now - DAY
            }
        for stage in (instance.stage_numbers[name] for name in plant.changeover):
            # A station is still set up for the last piece that it had.
            served = sorted((b for b in own if stage < len(b.starts)), key=lambda b: b.starts[stage])
            old -= set({begun.station(stage): begun.id for begun in served}.values())
    if assumed := [id_ for id_ in assumed if id_ in old]:
        cause = f"leaves out {list_ids(assumed)} as finished, though no progress table has reported it"
        notify(warning(problem(Option("forget_before"), cause)))
    return old

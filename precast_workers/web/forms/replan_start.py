"""What the form for a replan, a promise or a what-if needs of the job that it starts from."""

from typing import NamedTuple

from precast_workers.api.outdated import Standing
from precast_workers.cluster.client import Client
from precast_workers.cluster.status import RunningPlan
from precast_workers.jobs.kinds import instance_in
from precast_workers.model.casts.result import CastResult
from precast_workers.model.line.result import Result, instance_of
from precast_workers.model.units import to_seconds
from precast_workers.web.formatting import PlanList, plan_list
from precast_workers.web.forms.pickers import Offered
from precast_workers.web.forms.plant_choices import Choices, PlantChoices
from precast_workers.web.serving.ended_results import ended_result


class Start(NamedTuple):
    title: str | None
    casts: bool
    plans: PlanList
    #: None where the planner has to say.
    pick: int | None
    #: Only if this job is outdated, with what going on from it would lose.
    running: RunningPlan | None
    lost: list[str]
    has_dates: bool
    #: The first moment that a replan can have, as the field holds it.
    earliest: str
    changes: dict[str, Offered]
    trials: dict[str, Offered]
    choices: dict[str, Choices]
    holds_back: bool
    has_holds: bool
    uncertainty: float | None
    max_moves: int | None


def start_of(client: Client, job_id: str, pick: int | None) -> Start:
    result, standing = ended_result(client, job_id), Standing.of(client, job_id)
    instance, plans, search = instance_in(result), plan_list(result), result.search
    if pick:
        result.pick(pick)
    running = standing.running if standing.is_outdated else None
    choices = (plant := PlantChoices(instance)).by_field()
    return Start(
        title=standing.running.name if standing.running else instance.name,
        casts=isinstance(result, CastResult),
        plans=plans,
        pick=pick or standing.last_run(result) or (1 if len(plans.labels) == 1 else None),
        running=running,
        lost=standing.lost(client, result),
        has_dates=instance.start is not None,
        earliest=str(result.instance.today) if isinstance(result, CastResult) else _earliest(result),
        changes=plant.offered(plant.changes, choices),
        trials=plant.offered(plant.trials, choices),
        choices=choices,
        holds_back=bool(search and search.just_in_time),
        has_holds=isinstance(result, Result) and result.may_hold_back,
        uncertainty=search.uncertainty if search else None,
        max_moves=result.rescheduling.max_moves if result.rescheduling else None,
    )


def _earliest(result: Result) -> str:
    instance, before = instance_of(result), result.rescheduling
    hours = max(before.at if before else 0, instance.history.at if instance.history else 0)
    minute = -(-to_seconds(hours) // 60) * 60
    return f"{instance.date_at(minute):%Y-%m-%dT%H:%M}" if instance.start else f"{hours:.10g}"

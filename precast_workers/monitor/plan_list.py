"""A result's plans as a list to choose from."""

from typing import NamedTuple

from precast_workers.cluster.store.stored_job import plan_digest
from precast_workers.model.result import Result
from precast_workers.monitor import formatting
from precast_workers.report.front import marked_plans
from precast_workers.report.text import moment


class PlanList(NamedTuple):
    #: That of plan 1 comes first.
    labels: list[str]
    #: By these a plan is found again, after more search has changed its number.
    digests: list[str]
    #: The plan that a download has by default, and the one that is marked as running.
    shown: int
    running: int | None


def plan_list(result: Result) -> PlanList:
    names, instance, labels = marked_plans(result), result.instance, []
    for number, plan in enumerate(result.plans, 1):
        facts = [formatting.number(plan.makespan, " h"), f"cost {formatting.number(plan.cost)}"]
        if instance and instance.start:
            facts[0] = f"ends {moment(instance, plan.makespan)}"
        if plan.changes:
            facts.append(f"moves {len(plan.changes.moved):,}")
        marks = ["running"] * (number == result.laid_out)
        marks += [name for name, index in names.items() if index + 1 == number]
        labels.append(f"{', '.join([f'Plan {number}', *marks])}: {', '.join(facts)}")
    digests = [plan_digest(plan) for plan in result.plans]
    return PlanList(labels, digests, result.number_to_show(), result.laid_out)

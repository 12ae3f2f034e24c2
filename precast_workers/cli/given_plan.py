"""The plan that `evaluate` is to score: from its flags, or from a stored result."""

from pathlib import Path

from precast_workers.cli.output import notice
from precast_workers.cli.sequences import read_holds, read_sequences
from precast_workers.model.errors import InputError
from precast_workers.model.instance import Instance
from precast_workers.model.other_start import hours_between
from precast_workers.model.plan import Sequences, check_sequences
from precast_workers.model.result import Plan, Result
from precast_workers.model.wording import counted


def given_plan(
    file: Path,
    instance: Instance,
    stored: Result | None,
    sequence: list[str],
    pick: int | None,
    holds: list[str],
) -> tuple[Sequences, dict[str, float | str]]:
    """Its sequences and holds. What the flags give replaces what the stored plan has."""
    own = (
        check_sequences(instance, read_sequences(instance, sequence), f"{file}: --sequence")
        if sequence
        else None
    )
    plan = _stored_plan(file, stored, own, pick)
    if plan is not None:
        return own or plan.sequences, {**_holds(plan, stored, instance), **read_holds(holds, instance)}
    if own is None:
        raise InputError("say which plan to score: --sequence IDS, or a result file and --pick K")
    return own, read_holds(holds, instance)


def _holds(plan: Plan, stored: Result | None, instance: Instance) -> dict[str, float]:
    """They keep their dates under a plant file with another start."""
    start = stored and stored.instance and stored.instance.start
    shift = hours_between(start, instance.origin) if start else 0
    return {id_: hour + shift for id_, hour in (plan.held_until or {}).items() if hour + shift > 0}


def _stored_plan(
    file: Path, stored: Result | None, sequences: Sequences | None, pick: int | None
) -> Plan | None:
    if stored is None or not stored.front:
        if pick is not None:
            raise InputError(f"--pick {pick}: {file} holds no plans; give a result file, or --sequence alone")
        return None
    if pick is not None:
        return stored.pick(pick)
    if sequences is None:
        number = stored.number_to_show()
        if len(stored.plans) > 1:
            which = "the balanced one" if stored.pick(number) == stored.balanced else "which was laid out"
            notice(f"Scoring plan {number} of {len(stored.plans)}, {which}. Name another with --pick.")
        return stored.pick(number)
    for number, plan in enumerate(stored.plans, 1):
        if plan.sequences == sequences:
            if plan.held_until:
                holds = counted(len(plan.held_until), "hold")
                notice(f"This is the sequence of plan {number}, so it keeps that plan's {holds}.")
            return plan
    if any(plan.held_until for plan in stored.front):
        notice(f"No plan in {file} has this sequence, so none of their holds apply. --pick K keeps plan K's.")
    return None

"""Scores one plan: a sequence, or one of a stored result."""

from collections.abc import Mapping
from importlib.metadata import version

from precast_workers.files.options import DateOrderName, Notify, log_warnings
from precast_workers.files.readers.typed_options import When, read_moment
from precast_workers.model.line.instance import Instance, hours_between
from precast_workers.model.line.plan import Sequences, SequencesLike, check_holds, check_sequences
from precast_workers.model.line.result import Plan, Result, instance_of
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.line.uncertainty import with_past
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, Option, counted, naming
from precast_workers.model.search import Search


def evaluate(
    instance: Instance | Result,
    sequence: SequencesLike | None = None,
    *,
    pick: int | None = None,
    held_until: Mapping[str, When] | None = None,
    uncertainty: float | None = None,
    date_order: DateOrderName | None = None,
    notify: Notify = log_warnings,
) -> Result:
    """Scores one plan: a list of ids, or with several plants a dict of lists by plant name.

    `held_until` gives the hours or dates before which some components are not to enter the line.
    With `uncertainty`, in per cent, the plan gets its `risk`. Of a result, plan `pick` or the plan with that
    sequence keeps its holds, and what a replan found done does not vary.
    """
    book, stored = instance_of(instance), instance if isinstance(instance, Result) else None
    sequences = None if sequence is None else check_sequences(book, sequence)
    name = "the result" if stored else "the instance"
    return score(book, stored, name, sequences, pick, held_until or {}, uncertainty, date_order, notify)


def score(
    instance: Instance,
    stored: Result | None,
    name: str,
    own: Sequences | None,
    pick: int | None,
    held_until: Mapping[str, When],
    uncertainty: float | None,
    date_order: DateOrderName | None,
    notify: Notify,
) -> Result:
    """`own` and `held_until` replace what the stored plan has. `name` is that of the result's file."""
    picked = _stored_plan(stored, name, own, pick, notify)
    if (sequences := own or (picked.sequences if picked else None)) is None:
        ways = Option("sequence", "IDS"), ", or a result file and ", Option("pick", "K")
        raise InputError.saying("say which plan to score: ", *ways)
    holds = _holds(picked, stored, instance) if picked else {}
    before = stored.rescheduling if stored else None
    percent, option = Search.of(uncertainty=uncertainty).uncertainty, Message(Option("held_until"))
    frozen = before.frozen.items() if before else ()
    if percent is not None and all(sequences.get(plant, [])[: len(ids)] == ids for plant, ids in frozen):
        instance = with_past(instance, before)  # What was done by then does not vary.
    for id_, when in held_until.items():
        holds[str(id_)] = read_moment(instance, when, Message(option, f" {id_}={when}"), date_order)
    check_holds(instance, holds, option)
    plan = Plan.of(Timetable.of(instance, check_sequences(instance, sequences), holds))
    result = Result(evaluations=1, front=[plan], version=version("precast-workers"), instance=instance)
    if percent is None:
        return result
    from precast_workers.jobs.line.risk import TOO_LONG, with_risk  # Loads numba.

    plans = with_risk(instance, [plan], percent)
    return result.model_copy(update={"front": plans} if plans else {"without_risk": TOO_LONG})


def _holds(plan: Plan, stored: Result | None, instance: Instance) -> dict[str, float]:
    """They keep their dates under a plant file with another start."""
    start = stored and stored.instance and stored.instance.start
    shift = hours_between(start, instance.origin) if start else 0
    return {id_: hour + shift for id_, hour in (plan.held_until or {}).items() if hour + shift > 0}


def _stored_plan(
    stored: Result | None, name: str, sequences: Sequences | None, pick: int | None, notify: Notify
) -> Plan | None:
    if stored is None or not stored.front:
        if pick is not None:
            hint = naming("give a result file, or {sequence} alone")
            raise InputError.at(Option("pick", str(pick)), f"{name} holds no plans; ", hint)
        return None
    if pick is not None:
        return stored.pick(pick)
    if sequences is None:
        number = stored.number_to_show()
        if len(stored.plans) > 1:
            which = "which was laid out" if stored.laid_out else "the recommended one"
            other = naming("Name another with {pick}.")
            notify(Message(f"Scoring plan {number} of {len(stored.plans)}, {which}. ", other))
        return stored.pick(number)
    for number, plan in enumerate(stored.plans, 1):
        if plan.sequences == sequences:
            if plan.held_until:
                holds = counted(len(plan.held_until), "hold")
                notify(f"This is the sequence of plan {number}, so it keeps that plan's {holds}.")
            return plan
    if any(plan.held_until for plan in stored.front):
        said = f"No plan in {name} has this sequence, so none of their holds apply. "
        notify(Message(said, Option("pick", "K"), " keeps plan K's."))
    return None

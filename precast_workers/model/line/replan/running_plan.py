"""Which plan the floor is following."""

from collections.abc import Callable
from typing import Any

from precast_workers.model.line.instance import Instance
from precast_workers.model.line.plan import HeldUntil, Sequences, SequencesLike, check_sequences
from precast_workers.model.line.result import Plan, Result, instance_of
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, Option, naming
from precast_workers.model.units import to_hours

PLAN_NAMES = ("fastest", "balanced", "recommended", "cheapest", "idle")


def running_plan(
    running: Result | Instance,
    pick: int | str | None,
    sequence: SequencesLike | None,
    notify: Callable[[str], None],
) -> tuple[Instance, Sequences, HeldUntil]:
    """The plan that was meant."""
    instance = instance_of(running)
    if sequence is not None:
        if pick is not None:
            raise InputError(naming("give {pick} or {sequence}, not both"))
        return instance, check_sequences(instance, sequence), {}
    if not isinstance(running, Result):
        raise InputError.saying("say which plan is running: give a result, or ", Option("sequence"))
    if not running.front:
        raise InputError("the result has no plan yet")
    plan = _unpicked(running, notify) if pick is None else _picked(running, pick)
    return instance, check_sequences(instance, plan.sequences, "the running plan"), plan.held_until or {}


def _picked(result: Result, pick: int | str) -> Plan:
    if pick == "idle":
        return _most_idle(result)[0]
    if pick in PLAN_NAMES:
        plan: Plan = getattr(result, str(pick))
        return plan
    try:
        number = int(pick)
    except ValueError:
        names = ", ".join(PLAN_NAMES)
        raise InputError.saying(
            Option("pick"), f" {pick}: must be a plan's number, or one of {names}"
        ) from None
    return result.pick(number)


def _unpicked(result: Result, notify: Callable[[str], None]) -> Plan:
    """The plan that was laid out for the floor. Without one, the paper's rule decides."""
    count, other = len(result.plans), naming("Name another with {pick}.")
    if result.laid_out is not None:
        if count > 1:
            notify(
                Message(
                    f"Plan {result.laid_out} of {count} counts as running, since it was laid out. ", other
                )
            )
        return result.pick(result.laid_out)
    if len(result.front) == 1:
        return result.front[0]
    plan, idle = _most_idle(result)
    said = (
        f"No plan was picked, so plan {result.number_of(plan)} of {len(result.front)} counts as running: it "
        f"has the most idle time ({to_hours(idle):g} h), which is the paper's rule. "
    )
    notify(Message(said, other))
    return plan


def _most_idle(result: Result) -> tuple[Plan, int]:
    idle = ((plan, sum(result.timetable(plan).idle_seconds())) for plan in result.front)
    return max(idle, key=lambda pair: pair[1])


def match_order_book(
    result: Result, instance: Instance, notify: Callable[[str], None], *, result_name: str, book_name: str
) -> Result:
    """`result` with the order book that it was made for. Refuses an `instance` that has changed since."""
    if result.instance is None:
        return result.model_copy(update={"instance": instance})
    if _planned_facts(result.instance) != _planned_facts(instance):
        # The result of a reschedule is expected to differ from the file that the chain began with.
        if result.rescheduling is None:
            if result.notice and _differs_only_in_reading(result.instance, instance):
                notify(
                    f"Using the order book in {result_name}, as it was read then, in place of {book_name}."
                )
                return result
            raise InputError.saying(
                f"{result_name} was made for another order book than {book_name} holds now. ",
                naming("Give the result file as {file}, and the changes with {add}, {drop} and {update}"),
            )
        notify(
            f"Using the order book in {result_name}, which has the earlier changes, in place of {book_name}."
        )
        return result
    labelled = instance.model_copy(update={"name": result.instance.name})
    is_same = labelled.to_data() == result.instance.to_data()
    return result if is_same else result.model_copy(update={"instance": labelled})


def _planned_facts(instance: Instance, *but: str) -> dict[str, Any]:
    """What a plan depends on. Labels are no part of that, and older results have none."""
    return instance.model_dump(
        exclude=dict.fromkeys(("name", "columns", "norms", "orders", "left_out"), True)
        | {key: {"__all__": {"labels", *but}} for key in ("components", "on_hold")}
    )


def _differs_only_in_reading(stored: Instance, book: Instance) -> bool:
    """Whether the correction of night shifts can explain all that differs.

    It moves the start and the end of a day's work, and with them a date without a time, by less than a day.
    """

    def without_reading(instance: Instance) -> dict[str, Any]:
        data = _planned_facts(instance, "due", "release")
        for plant in data["plants"]:
            plant["calendar"]["shifts"] = sorted(plant["calendar"]["shifts"])
        return data

    return without_reading(stored) == without_reading(book) and all(
        (old.due is None) == (new.due is None)
        and max(abs((old.due or 0) - (new.due or 0)), abs(old.release - new.release)) < 24
        for old, new in zip(stored.components, book.components, strict=True)
    )

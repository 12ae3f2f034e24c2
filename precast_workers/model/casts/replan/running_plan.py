"""Which cast plan the floor is following."""

from collections.abc import Callable
from datetime import date

from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.plan import CastPlan
from precast_workers.model.casts.replan.instructions import Changeover
from precast_workers.model.casts.result import CastResult, check_plan
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, Option, naming


def running_plan(result: CastResult, pick: int | str | None, notify: Callable[[str], None]) -> CastPlan:
    if not result.front:
        raise InputError("the result has no plan yet")
    try:
        wanted = None if pick is None else int(pick)
    except ValueError:
        cause = "cast plans go by number, and plan 1 is the cheapest of the least late"
        raise InputError.saying(Option("pick"), f" {pick}: {cause}") from None
    number, count = result.number_to_show(wanted), len(result.plans)
    if pick is None and count > 1:
        why = "it was laid out" if result.laid_out else "none was laid out"
        said = f"Plan {number} of {count} counts as running, since {why}. "
        notify(Message(said, naming("Name another with {pick}.")))
    check_plan(result, plan := result.pick(number), f"the running result: plan {number}")
    return plan


def instructions_on(day: date, result: CastResult, running: CastPlan) -> int:
    """How many the replans of that day have given, up to this plan of the result."""
    if not ((before := result.rescheduling) and before.running and before.at == day):
        return 0
    return before.earlier_instructions + len(Changeover(result.instance, before, running.casts).instructions)


def match_cast_book(
    result: CastResult, read_book: Callable[[], CastInstance], notify: Callable[[str], None], *names: str
) -> None:
    """Refuses a book that has changed since. `names` are those of the result and of the book."""
    result_name, book_name = names
    if result.rescheduling is not None:
        # It is expected to differ from the file that the chain began with.
        notify(
            f"Using the order book in {result_name}, which has the earlier changes, in place of {book_name}."
        )
    elif _planned_facts(result.instance) != _planned_facts(read_book()):
        raise InputError.saying(
            f"{result_name} was made for another order book or plant than {book_name} holds now. ",
            naming("Give the result file as {file}, and the changes with {book} and {plant}"),
        )


def _planned_facts(instance: CastInstance) -> dict[str, object]:
    return instance.model_dump(include={"start": True, "plants": True}) | {
        "components": [piece.model_dump(exclude={"labels"}) for piece in instance.components]
    }

"""Tells the data of a cast plan from those of a line plan."""

from collections.abc import Mapping

from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Command, Option, naming, problem
from precast_workers.model.parsing import require_format

CAST_FORMAT = 3
_NO_HOLDS = "a cast plan weighs storage anyway, and casts each piece as late as pays"
_NO_RISK = naming("a cast plan counts whole days; to leave a reserve, lower a {limit} or raise age_days")
_ONE_SEARCH = naming("a cast plan has one search; give it more {evaluations}, {seeds} or {islands}")
#: By the options that one kind of plan has, what to do for the other.
_ONLY_FOR_LINES = {
    "sequence": naming("a cast plan has no order of work; give its result, and fix pieces with {pin}"),
    "station_down": naming("a cast plan has no stations; give {carrier_down}, or lower a {limit}"),
    **dict.fromkeys(("just_in_time", "no_just_in_time"), _NO_HOLDS),
    **dict.fromkeys(("uncertainty", "robust"), _NO_RISK),
    **dict.fromkeys(("algorithm", "population", "crossover", "generations"), _ONE_SEARCH),
}
_NO_PINS = naming("a line plan has no pins; keep the next hours with {freeze}, or give a {sequence}")
_ONLY_FOR_CASTS = {
    **dict.fromkeys(("pin", "unpin"), _NO_PINS),
    "shift": naming("give a line plan its new due dates with {update}"),
    "carrier_down": naming("a line plan has no carriers; give {station_down} or {mould_away}"),
    "limit": naming("give a line plan its new daily limits with {plant}"),
}


def is_for_casts(data: object) -> bool:
    """Of an order book, a plant file or a result, checked or not."""
    if not isinstance(data, Mapping):
        return getattr(data, "format", None) == CAST_FORMAT
    plants = data.get("plants")
    return data.get("format") == CAST_FORMAT or (
        isinstance(plants, list | tuple)
        and any(isinstance(own, Mapping) and "carriers" in own for own in plants)
    )


def not_for_a_line(source: str) -> InputError:
    cause = "is for a cast plan, and this takes only line plans"
    return InputError(problem(source, cause, Command("; use `precast casts`")))


def not_for_casts(source: str) -> InputError:
    needed = ". A cast plan has format 3, and plants with carriers"
    return InputError(problem(source, "is for a line plan", Command("; use `precast solve`"), needed))


def no_running_casts(source: str) -> InputError:
    cause = "is for a cast plan, but holds no plan; give the result", Command(" of `precast casts`")
    return InputError(problem(source, *cause, ", in its place or as ", Option("plan")))


def refuse_line_options(given: Mapping[str, object]) -> None:
    _refuse(given, _ONLY_FOR_LINES, "line")


def refuse_cast_options(given: Mapping[str, object]) -> None:
    _refuse(given, _ONLY_FOR_CASTS, "cast")


def _refuse(given: Mapping[str, object], advice: Mapping[str, str], kind: str) -> None:
    unset: tuple[object, ...] = (None, [], (), {})
    names = [name for name in advice if given.get(name) is not False and given.get(name) not in unset]
    if names:
        raise InputError(*(problem(Option(name), f"is for {kind} plans: ", advice[name]) for name in names))


def require_line_format(data: object, source: str) -> None:
    require_format(data, source, CAST_FORMAT)
    if is_for_casts(data):
        raise not_for_a_line(source)

"""Tells the data of a cast plan from those of a line plan."""

from collections.abc import Mapping

from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import problem
from precast_workers.model.parsing import require_format

CAST_FORMAT = 3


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
    cause = "is for a cast plan, and this takes only line plans; use `precast casts`, which plans afresh"
    return InputError(problem(source, cause))


def not_for_casts(source: str) -> InputError:
    cause = "is for a line plan; use `precast solve`. A cast plan has format 3, and plants with carriers"
    return InputError(problem(source, cause))


def require_line_format(data: object, source: str) -> None:
    require_format(data, source, CAST_FORMAT)
    if is_for_casts(data):
        raise not_for_a_line(source)

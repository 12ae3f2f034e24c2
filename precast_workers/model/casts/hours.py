"""Hours by stage, as a carrier, a norm or a piece gives them. Only a plan by the hour uses them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, TypeVar

from pydantic import Discriminator, Field, Tag

from precast_workers.model import limits
from precast_workers.model.fields import FIGURE, TABLE, Hours, Name
from precast_workers.model.messages.errors import Flaw, KeyPath
from precast_workers.model.orders.norms import unknown_stages

_Time = TypeVar("_Time")
#: A list with an entry for each stage, or a table by the stages' names.
ByStage = Annotated[
    Annotated[tuple[_Time | None, ...], Field(max_length=limits.STAGES), Tag(FIGURE)]
    | Annotated[dict[Name, _Time], Tag(TABLE)],
    Discriminator(lambda given: TABLE if isinstance(given, Mapping) else FIGURE),
]
StageHours = ByStage[Hours]


def by_name(hours: Sequence[Any] | Mapping[str, Any] | None, stages: Sequence[str]) -> dict[str, Any]:
    """The stages for which a time is given."""
    pairs = hours.items() if isinstance(hours, Mapping) else zip(stages, hours or (), strict=False)
    return {stage: time for stage, time in pairs if time is not None}


def hours_flaws(
    hours: Sequence[Any] | Mapping[str, Any] | None, stages: Sequence[str], path: KeyPath
) -> Iterator[Flaw]:
    """`path` leads to the owner of the hours."""
    if isinstance(hours, Mapping):
        yield from unknown_stages(hours, stages, (*path, "hours"))
    elif hours and len(hours) != len(stages):
        yield Flaw((*path, "hours"), f"has {len(hours)} times, but the line has {len(stages)} stages")

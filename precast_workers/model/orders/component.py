"""One piece to make."""

from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, get_args

from pydantic import ConfigDict, Field

from precast_workers.model import limits
from precast_workers.model.calendars.dates import Moment, OrDate
from precast_workers.model.fields import Amount, Hours, Money, Name, Record, Text
from precast_workers.model.orders.order import Status
from precast_workers.model.units import to_seconds

#: The labels that mean something to the product.
PROJECT, TYPE = "project", "type"
#: A file may give these in place of figures. The instance turns them into labels.
NORM_KEYS: dict[str, Any] = {
    TYPE: {"type": ["string", "integer"], "description": "The norm that gives what is left out."},
    "sizes": {"type": "object", "additionalProperties": {"type": "number", "minimum": 0}},
}


def _with_norm_keys(schema: dict[str, Any]) -> None:
    status = {"enum": list(get_args(Status)), "description": "Only an open one is planned."}
    schema["properties"] |= {TYPE: NORM_KEYS[TYPE], "status": status} | NORM_KEYS
    hours = schema["properties"]["hours"]
    schema["required"] = ["id"]
    schema["if"] = {"required": [TYPE]}
    schema["else"] = {"required": ["hours"], "properties": {"hours": {"items": hours["items"]}}}
    hours["items"] = {"anyOf": [hours["items"], {"type": "null"}]}


class Marked(Record):
    """A component of either kind of plan. Each declares its own fields, in the order of its files."""

    if TYPE_CHECKING:
        id: str
        labels: dict[str, str] | None

    @property
    def project(self) -> str | None:
        return self.labels.get(PROJECT) if self.labels else None

    @property
    def mark(self) -> str:
        """The id without the project that was put in front of it."""
        return (self.id.removeprefix(f"{self.project}/") or self.id) if self.project else self.id


class Component(Marked):
    """One piece to make. In a file, `due` and `release` may be dates; here they are hours from hour 0."""

    model_config = ConfigDict(json_schema_extra=_with_norm_keys)

    id: Name
    mould: Name | None = None
    hours: tuple[Hours, ...] = Field(max_length=limits.STAGES)
    due: Moment | None = None
    late_cost: Money = 0
    early_cost: Money = 0
    release: Annotated[Hours, OrDate] = 0
    plant: Name | None = None
    site: Name | None = None
    family: Name | None = Field(None, description="For changeovers; the mould type if left out.")
    uses: dict[Name, Amount] | None = Field(None, description="By resource, for `daily_limits`.")
    labels: dict[str, Text] | None = Field(None, description="The planner's own columns, such as project.")

    # Labels have no bearing on a plan, so two components that differ only in them are equal.
    def __eq__(self, other: object) -> bool:
        return self._facts() == other._facts() if isinstance(other, Component) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.id, self.hours, self.due))

    def _facts(self) -> list[object]:
        return [getattr(self, name) for name in Component.model_fields if name != "labels"]

    @property
    def changeover_family(self) -> str | None:
        return self.family or self.mould

    @cached_property
    def seconds(self) -> tuple[int, ...]:
        return tuple(to_seconds(hours) for hours in self.hours)

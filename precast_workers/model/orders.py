"""Rush orders and updates, as they arrive while a plan is running."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from precast_workers.model.parsing import Locator


class Orders(NamedTuple):
    """Components as read, still unchecked: they only make sense together with an instance.

    Rush orders have the keys of `Component`. An update has an `id` and the keys that change; a None among
    its `hours` keeps that stage's time, and what its `uses` or `labels` leave out stays as it is.
    """

    rows: Sequence[Mapping[str, Any]] = ()
    source: str = "orders"
    #: Takes paths of the form ("components", index into rows, key, ...).
    locate: Locator | None = None
    #: By piece mark, the rows that a table's quantity made of it.
    quantities: Mapping[str, Sequence[int]] = MappingProxyType({})

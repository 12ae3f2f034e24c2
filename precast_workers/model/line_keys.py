"""The values of a line's keys. The plant of a cast plan may have them too."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Discriminator, Field, Tag

from precast_workers.model import limits
from precast_workers.model.fields import FIGURE, TABLE, Count, Hours, Name, Numeric

StationNumber = Annotated[int, Field(ge=1, le=limits.STATIONS), Numeric]
Buffer = Count | tuple[Count | None, ...]
Changeover = Annotated[
    Annotated[Hours, Tag(FIGURE)] | Annotated[dict[Name, dict[Name, Hours]], Tag(TABLE)],
    Discriminator(lambda value: TABLE if isinstance(value, Mapping) else FIGURE),
]

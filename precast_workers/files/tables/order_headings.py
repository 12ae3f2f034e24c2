"""The headings of an order book, which depend on its line and its plants."""

import re
from collections.abc import Iterable, Sequence

from precast_workers.files.tables.column_meaning import ColumnMeaning, HeadingMatcher
from precast_workers.files.tables.vocabulary import FAMILY, component_fields, match_key, uses_field

_USES = re.compile(r"uses[\s:._-]+(\w[^(\[（/\n]*)", re.IGNORECASE)


class OrderHeadings(HeadingMatcher):
    """Without `format_2`, `family` and `uses` mean nothing, because older files have them as remarks."""

    def __init__(self, stages: Sequence[str], *, format_2: bool = False, limited: Iterable[str] = ()) -> None:
        self.format_2 = format_2
        #: The resources of which some plant has a daily limit.
        self.limited = list(dict.fromkeys(limited))
        # Where "rebar" is limited, a column of that name holds an amount, and not the time of a stage.
        taken = set(map(match_key, self.limited))
        fields = [
            field._replace(vague=tuple(name for name in field.vague if match_key(name) not in taken))
            for field in component_fields(stages)
        ]
        super().__init__([*fields, FAMILY, *map(uses_field, self.limited)] if format_2 else fields)

    def _meaning(self, heading: str) -> ColumnMeaning | None:
        known = super()._meaning(heading)
        if known is None and self.format_2 and (uses := _USES.match(heading)):
            return ColumnMeaning(uses_field(uses[1].strip()), 0)
        return known

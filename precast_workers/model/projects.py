"""A plan by project: when each is ready, and how late."""

from collections import defaultdict
from typing import NamedTuple

from precast_workers.model.passage import Passage
from precast_workers.model.timetable import Timetable


class Project(NamedTuple):
    #: None for the components that have none.
    name: str | None
    #: In the order in which they are ready.
    passages: list[Passage]

    @property
    def late(self) -> list[Passage]:
        return [passage for passage in self.passages if passage.lateness > 0]

    @property
    def ready(self) -> int:
        return self.passages[-1].end


def projects_of(timetable: Timetable) -> list[Project]:
    """By name. Sites stand in where no component has a project. Failed pieces go to nobody."""
    instance, groups = timetable.instance, defaultdict(list)
    by_site = not any(component.project for component in instance.components)
    for passage in sorted(timetable.passages, key=lambda passage: passage.end):
        if passage.component.id not in instance.failed:
            groups[passage.component.site if by_site else passage.component.project].append(passage)
    names = sorted(groups, key=lambda name: (name is None, (name or "").casefold()))
    return [Project(name, groups[name]) for name in names]

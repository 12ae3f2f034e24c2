"""Tells apart the equal marks of different projects."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

#: Marks or ids, each with its project.
Marks = Sequence[tuple[str, str | None]]


class ProjectMarks:
    """A mark is its own id until two projects have it. An id that a running plan has given stays."""

    def __init__(self, rows: Iterable[tuple[str, str | None]], running: Marks) -> None:
        first: dict[str, str | None] = {}
        self._shared: set[str] = set()
        for mark, project in rows:
            if first.setdefault(mark, project) != project:
                self._shared.add(mark)
        self._running: dict[str, set[str | None]] = defaultdict(set)
        #: By mark, an id of the running plan that has a project in front of it.
        self._long: dict[str, str] = {}
        for name, project in running:
            self._running[name].add(project)
            if project and name.startswith(f"{project}/"):
                self._long[name.removeprefix(f"{project}/")] = name
        #: The marks that have had their project put in front.
        self.renamed: dict[str, None] = {}

    def id_of(self, mark: str, project: str | None) -> str:
        """Raises ValueError if the row or the running plan does not say whose mark it is."""
        if project is None:
            if mark in self._long and mark not in self._running:
                raise ValueError(f"the running plan has {self._long[mark]!r}, so {mark!r} needs its project")
            return mark
        long, owners = f"{project}/{mark}", self._running.get(mark, ())
        if long not in self._running:
            if project in owners or (mark not in self._shared and set(owners) <= {None}):
                return mark
            if None in owners:
                raise ValueError(
                    f"several projects have {mark!r}, and the running plan does not say whose its own is; "
                    "give it its project with an update first"
                )
            self.renamed[long] = None
        return long

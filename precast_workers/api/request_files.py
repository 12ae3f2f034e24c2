"""Opens the tables that a request names, be they files, dicts or data frames."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from precast_workers.api.requests import FilePath, Ids, RowsLike
from precast_workers.files.containers.detection import Content, Document, open_by_content
from precast_workers.files.containers.frames import frame_content, is_frame
from precast_workers.files.options import Notify, ReadContext, ReadOptions


class RequestFiles(NamedTuple):
    options: ReadOptions
    notify: Notify

    def context(self, file: FilePath) -> ReadContext:
        return ReadContext(str(Path(file)), self.options, self.notify)

    def progress(self, given: RowsLike) -> tuple[Content, ReadContext]:
        if isinstance(given, str | PathLike):
            context = replace(self.context(given), options=replace(self.options, sheet=None))
            return open_by_content(context), context
        content = frame_content(given) if is_frame(given) else given
        return content if isinstance(content, str) else Document(content), self.context("progress")

    def orders(
        self, given: RowsLike, name: str, ignored: tuple[str, ...] = ()
    ) -> tuple[Content, ReadContext] | None:
        """None where there are no rows, unless it is a whole book."""
        if isinstance(given, str | PathLike):
            return open_by_content(context := replace(self.context(given), ignored=ignored)), context
        if not (rows := _rows_of(given)) and name != "book":
            return None
        return rows if isinstance(rows, str) else Document(rows), replace(self.context(name), ignored=ignored)


def listed_ids(given: Ids) -> list[str]:
    return [given] if isinstance(given, str) else list(map(str, given))


def _rows_of(given: Any) -> str | list[Any]:
    """A data frame may be a table, which comes as text."""
    if is_frame(given):
        return frame_content(given) if len(given) else []
    return list(given)

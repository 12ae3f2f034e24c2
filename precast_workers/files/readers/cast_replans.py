"""Reads what only a cast plan's replan is given: its result, a progress table and a new plant file."""

from collections.abc import Mapping
from typing import Any

from precast_workers.files.containers.detection import Content, Document, InputFile
from precast_workers.files.options import ReadContext
from precast_workers.files.orders.cast_progress_table import FIELDS, CastProgressHeadings, CastProgressTable
from precast_workers.files.readers.cast_line import CastDraft, check_line
from precast_workers.files.readers.cast_notices import plant_notices
from precast_workers.files.readers.casts import plant_draft
from precast_workers.files.readers.draft import READING_KEYS
from precast_workers.files.readers.replans import progress_grid
from precast_workers.model.casts.instance import CastFrame, CastInstance
from precast_workers.model.casts.replan.bookings import Bookings
from precast_workers.model.casts.result import CastResult, parse_cast_result
from precast_workers.model.messages.errors import InputError
from precast_workers.model.parsing import parse

_FRAME_KEYS = ("plants", "stages", "truck", *READING_KEYS)


def cast_result_in(content: Content, source: str, *, checks_plans: bool = True) -> CastResult | None:
    if isinstance(content, Document) and content.is_result:
        return parse_cast_result(content.data, source, checks_plans=checks_plans)
    return None


def cast_progress_in(content: Content, context: ReadContext, instance: CastInstance) -> Bookings:
    grid = progress_grid(content, context, CastProgressHeadings(), FIELDS, "pieces, each with id and cast_on")
    return CastProgressTable(grid, context, instance).bookings()


def read_new_frame(context: ReadContext, instance: CastInstance) -> dict[str, Any]:
    """Those of the plants, stages, truck, norms and columns that a plant file gives. The start stays."""
    file = plant_draft(InputFile(context), "the running plan")
    if not (given := [key for key in _FRAME_KEYS if file.data.get(key)]):
        raise InputError(*file.problems or [f"{context.source}: gives no plants"])
    draft = CastDraft(context.source, {key: getattr(instance, key) for key in ("start", "stages", "plants")})
    draft.take_plant(file, lambda _: None)
    frame = draft.parsed(lambda data, source, locate: parse(CastFrame, data, source, locate))
    check_line(frame, draft)
    new = {key: getattr(frame, key) for key in given}
    for notice in plant_notices(with_frame(instance, new), new.get("plants", ()), draft.place):
        context.notify(notice)
    return new


def with_frame(instance: CastInstance, frame: Mapping[str, Any]) -> CastInstance:
    """Only to read by. It is unchecked, since the new plants may suit only the new orders."""
    own = {name: getattr(instance, name) for name in CastInstance.model_fields}
    return CastInstance.model_construct(**own | dict(frame)) if frame else instance

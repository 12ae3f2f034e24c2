"""Reads the instance of a cast plan, from an order book and a plant file."""

from typing import Any

from precast_workers.files.containers.detection import Content, Document, InputFile
from precast_workers.files.options import ReadContext
from precast_workers.files.readers.draft import Draft
from precast_workers.model.casts.instance import CastInstance, parse_cast_instance
from precast_workers.model.casts.result import parse_cast_result
from precast_workers.model.plan_kinds import not_for_casts


def cast_instance_from(
    content: Content,
    context: ReadContext,
    plant: InputFile | None,
    beside_table: dict[str, Any] | None = None,
) -> CastInstance:
    draft = _draft_of(content, context)
    if plant is not None:
        draft.take_plant(_draft_of(plant.content, plant.context), context.notify)
    draft.name_after_file()
    return draft.parsed(parse_cast_instance)


def _draft_of(content: Content, context: ReadContext) -> Draft:
    draft = Draft(source := context.source)
    if not isinstance(content, Document):
        raise not_for_casts(source)
    data = parse_cast_result(content.data, source).instance.to_data() if content.is_result else content.data
    draft.take(data, source)
    return draft

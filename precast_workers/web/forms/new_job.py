"""The New job form: which kind of plan its files are for, and what they say."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from precast_workers.api.cast_hours import line_of_casts
from precast_workers.api.jobs import Question
from precast_workers.files.containers.detection import open_by_content
from precast_workers.files.headers.cast_headings import CARRIER
from precast_workers.files.headers.vocabulary import match_key
from precast_workers.files.options import ReadContext, silently
from precast_workers.files.readers.books import Book, book_in_file, is_plant_file
from precast_workers.files.readers.cast_notices import all_loads_overdue
from precast_workers.files.readers.cast_replans import cast_result_in
from precast_workers.files.readers.cast_summary import cast_facts
from precast_workers.files.readers.notices import all_overdue
from precast_workers.files.readers.summary import instance_facts, read_as, sizes_of
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.line.instance import Instance
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Choice, Option, and_list, problem, warning
from precast_workers.web.forms.fields import LABELS
from precast_workers.web.forms.reading import FormReader

_CAST_PLAN = "a cast plan: which pieces lie together on which carrier on which day"
_LINE_PLAN = "a line plan: in which order the components go through the stations, by the hour"
_LINE_OPTIONS = {
    "just_in_time": "untick it. A cast plan casts each piece as late as pays anyway",
    "uncertainty": "leave it empty. A cast plan counts whole days",
}


def read_order_books(reader: FormReader) -> None:
    form, slots = reader.form, reader.client.slots()
    misplaced = [name for name in dict.fromkeys(form.files("books")) if _is_plant(reader, name)]
    books = [name for name in form.files("books") if name not in misplaced]
    plants = list(dict.fromkeys(filter(None, [form.file("plant"), *misplaced])))
    if plants[1:]:
        with reader.section("Several plant files"):
            raise InputError(f"{and_list(plants)} each hold a plant and no orders; remove all but one")
        return
    if misplaced:
        reader.reading.plant_key = form.keys[misplaced[0]]
    if not books:
        with reader.section("No order book yet"):
            raise InputError(f"{LABELS['books']}: choose a file, or try an example")
    for name in books:
        with reader.section(name) as (section, notices):
            book = book_in_file(ReadContext(name, reader.options, notices.append), next(iter(plants), None))
            decisions = reader.answers[name].decisions
            instance = _cast_book(book, decisions) if book.is_for_casts else _line_book(book, decisions)
            section.summary = sizes_of(instance) + ", for a line plan" * isinstance(instance, Instance)
            section.facts = list(_facts(instance, book))
            if problems := [*_overdue(instance, name, decisions, notices), *_line_options(instance, reader)]:
                raise InputError(*problems)
            reader.add(Question(instance), slots, notices)


def _is_plant(reader: FormReader, name: str) -> bool:
    """An order book and its plant file are often dropped together."""
    context = ReadContext(name, reader.options, silently)
    with suppress(InputError):  # Reported when it is read in its turn.
        return is_plant_file(open_by_content(context), context.options)
    return False


def _line_book(book: Book, decisions: Mapping[str, str]) -> Instance:
    instance, carriers = book.read_line(), set(map(match_key, CARRIER.names))
    unread = [own for own in book.context.facts.get("unused_columns", ()) if match_key(own) in carriers]
    if unread and decisions.get("kind") != "line plan":
        raise InputError.at(
            book.context.source,
            f"has times for a line plan, but also {unread[0]!r}, which only a cast plan reads. ",
            *("For a cast plan, add a ", Option("plant"), " with carriers"),
            Choice("Make a line plan", {"kind": "line plan"}),
        )
    return instance


def _cast_book(book: Book, decisions: Mapping[str, str]) -> Instance | CastInstance:
    """A cast plan's result can be planned afresh, or its next day by the hour."""
    source, instance = book.context.source, book.read_casts()
    if book.plant or not instance.has_line or decisions.get("kind") == "cast plan":
        return instance
    if not (result := cast_result_in(book.content, source)):
        return instance
    if carrier := decisions.get("carrier"):
        return line_of_casts(result, carrier, None, source, book.context.notify)
    kinds = dict.fromkeys(kind for plant in instance.plants for kind in plant.carriers)
    raise InputError.at(
        source,
        "is the result of a cast plan, of which either kind of plan can be made",
        Choice("Make a new cast plan", {"kind": "cast plan"}),
        *(Choice(f"Make a line plan of the next day on {kind!r}", {"carrier": kind}) for kind in kinds),
    )


def _overdue(
    instance: Instance | CastInstance, source: str, decisions: Mapping[str, str], notices: list[str]
) -> Iterator[str]:
    """A wrong start or a wrong column is far more likely, so the reader's warning becomes a question."""
    cause = all_loads_overdue(instance) if isinstance(instance, CastInstance) else all_overdue(instance)
    if cause and not instance.history and "overdue" not in decisions:
        notices[:] = [own for own in notices if own != warning(f"{source}: {cause}")]
        yield problem(
            source,
            f"{cause}. Check the plant's start, and that these are the due dates",
            Choice("They are all overdue", {"overdue": "yes"}),
        )


def _line_options(instance: Instance | CastInstance, reader: FormReader) -> Iterator[str]:
    for name, advice in _LINE_OPTIONS.items() if isinstance(instance, CastInstance) else ():
        if reader.form.text(name):
            yield problem(Option(name), f"is for line plans, and these files make a cast plan; {advice}")


def _facts(instance: Instance | CastInstance, book: Book) -> Iterator[tuple[str, str]]:
    found: Mapping[str, Any] = book.context.facts
    yield "makes", _CAST_PLAN if isinstance(instance, CastInstance) else _LINE_PLAN
    yield "read as", read_as(found)
    if book.plant:
        yield "plant file", book.plant.source
    if columns := found.get("columns"):
        yield (
            "columns",
            "; ".join(f"{own['column']} {own['heading']!r} as {own['read_as']}" for own in columns),
        )
    yield from cast_facts(instance) if isinstance(instance, CastInstance) else instance_facts(instance)

"""Which sheets of a workbook describe the plants, and what each of them fills."""

from collections.abc import Collection
from contextlib import suppress

from precast_workers.files.containers.workbook import Workbook
from precast_workers.files.headers.column_meaning import HeadingMatcher
from precast_workers.files.headers.header_search import find_header
from precast_workers.files.headers.label_columns import label_text
from precast_workers.files.headers.vocabulary import ID, PLANT, Field, match_key, split_names
from precast_workers.files.options import Notify
from precast_workers.files.plants.cast_sheets import CARRIER_FIELDS, CARRIERS, cast_sheets
from precast_workers.files.plants.norm_sheets import HEADING, MEANING, NORM_TYPE
from precast_workers.files.plants.rule_columns import field_of, rule_sheets
from precast_workers.model.line.rules.workbook import Sheet
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import and_list
from precast_workers.model.plan_kinds import CAST_FORMAT

_OWN_SHEETS = {
    "settings": "settings, 设置",
    "stages": "stages, 工序",
    "plants": "plants, plant, factories, 工厂",
    "norms": "norms, norm, standard times, normen, richtzeiten, vorgabezeiten, normes, normas, 定额",
    "columns": "columns, headings, spalten, colonnes, kolommen, columnas",
}
#: The columns that tell these sheets from notes with the same title.
_SIGNS = {"norms": [NORM_TYPE], "columns": [HEADING, MEANING]}


def sheet_roles() -> dict[str, str]:
    """For each title that is read, the key that its sheet fills."""
    titles = _OWN_SHEETS | {sheet.key: sheet.names for sheet in rule_sheets()}
    return {match_key(name): role for role, names in titles.items() for name in split_names(names)}


def plant_sheet_names(book: Workbook, but: str | None = None) -> list[str]:
    """An older workbook may keep notes or orders under a title of format 2, so one must have its columns."""
    roles = sheet_roles()
    names = [name for name in book.names if match_key(name) in roles and name != but]
    names = [name for name in names if _is_no_note(book, name, roles[match_key(name)])]
    newer = newer_sheets(names)
    if any(_has_its_columns(book, name, sheet) for name, sheet in newer.items()):
        return names
    return [name for name in names if name not in newer]


def cast_sheet_roles() -> dict[str, str]:
    titles = _OWN_SHEETS | {"carriers": CARRIERS} | {own.key: own.names for own in cast_sheets()}
    return {match_key(name): role for role, names in titles.items() for name in split_names(names)}


def cast_sheet_names(book: Workbook, but: str | None = None) -> list[str]:
    roles = cast_sheet_roles()
    names = [name for name in book.names if match_key(name) in roles and name != but]
    return [name for name in names if _is_no_note(book, name, roles[match_key(name)])]


def is_cast_workbook(book: Workbook) -> bool:
    """It has carriers, or the setting of format 3. A line's workbook may list its hauliers as carriers."""
    roles = cast_sheet_roles()
    for name in book.names:
        if (role := roles.get(match_key(name))) == "carriers":
            found = set(_columns(book, name, list(CARRIER_FIELDS)))
            if "carrier" in found and found - {"carrier", "cost"}:
                return True
        elif role == "settings":
            with suppress(InputError):  # Reported when it is read in its turn.
                rows = (
                    [match_key(label_text(c)[:80]) for c in row if c != ""] for row in book.grid(name).rows
                )
                if any(row[:2] == ["format", str(CAST_FORMAT)] for row in rows):
                    return True
    return False


def has_only_a_plant(book: Workbook) -> bool:
    """Sheets of a plant, and beside them at most notes. A lone sheet may hold orders under any title."""
    if not (own := cast_sheet_names(book) if is_cast_workbook(book) else plant_sheet_names(book)):
        return False
    others = [name for name in book.names if name not in own and match_key(name) != "help"]
    if len(book.names) == 1:
        return not _columns(book, own[0], [ID._replace(vague=("mark",))])
    return not any(match_key(name) == "components" or _is_a_table(book, name) for name in others)


def _is_a_table(book: Workbook, name: str) -> bool:
    with suppress(InputError):  # Reported when it is read in its turn.
        return any(sum(cell != "" for cell in cells) > 1 for cells in book.grid(name).rows)
    return True


def newer_sheets(names: list[str]) -> dict[str, Sheet]:
    """Those of the titles that an older workbook may have for its notes."""
    roles, sheets = sheet_roles(), {sheet.key: sheet for sheet in rule_sheets() if sheet.may_be_a_note}
    return {name: sheets[role] for name in names if (role := roles.get(match_key(name), "")) in sheets}


def tell_of_unread_sheets(book: Workbook, read: list[str], notify: Notify) -> None:
    roles = sheet_roles()
    for name in book.names:
        if name not in read and (signs := _SIGNS.get(roles.get(match_key(name), ""))):
            needed = and_list([repr(field.names[0]) for field in signs])
            notify(
                f"{book.source}: sheet {name!r} is not read as part of the plant; that needs "
                f"{needed}, and no id"
            )
    for name, sheet in newer_sheets([name for name in book.names if name not in read]).items():
        needed = and_list([repr(field_of(column).names[0]) for column in sheet.columns if column.needed])
        notify(
            f"{book.source}: sheet {name!r} is not read as part of the plant; that needs the columns {needed}"
        )


def _has_its_columns(book: Workbook, name: str, sheet: Sheet) -> bool:
    found = _columns(book, name, [*map(field_of, sheet.columns), PLANT])
    return all(column.key in found for column in sheet.columns if column.needed)


def _is_no_note(book: Workbook, name: str, role: str) -> bool:
    """A sheet called Columns may as well hold the orders for columns, which have ids."""
    if role not in _SIGNS:
        return True
    found = _columns(book, name, [*_SIGNS[role], ID._replace(vague=("mark",))])
    return ID.key not in found and all(field.key in found for field in _SIGNS[role])


def _columns(book: Workbook, name: str, fields: list[Field]) -> Collection[str | int]:
    try:
        header = find_header(book.grid(name), HeadingMatcher(fields))
    except InputError:
        return ()
    return header.columns if header else ()

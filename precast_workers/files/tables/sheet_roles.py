"""Which sheets of a workbook describe the plants, and what each of them fills."""

from precast_workers.files.containers.workbook import Workbook
from precast_workers.files.options import Notify
from precast_workers.files.tables.column_meaning import HeadingMatcher
from precast_workers.files.tables.header_search import find_header
from precast_workers.files.tables.rule_columns import field_of, rule_sheets
from precast_workers.files.tables.vocabulary import PLANT, match_key, split_names
from precast_workers.model.errors import InputError
from precast_workers.model.rules.workbook import Sheet
from precast_workers.model.wording import and_list

_OWN_SHEETS = {
    "settings": "settings, 设置",
    "stages": "stages, 工序",
    "plants": "plants, plant, factories, 工厂",
}


def sheet_roles() -> dict[str, str]:
    """For each title that is read, the key that its sheet fills."""
    titles = _OWN_SHEETS | {sheet.key: sheet.names for sheet in rule_sheets()}
    return {match_key(name): role for role, names in titles.items() for name in split_names(names)}


def plant_sheet_names(book: Workbook, but: str | None = None) -> list[str]:
    """An older workbook may keep notes or orders under a title of format 2, so one must have its columns."""
    roles = sheet_roles()
    names = [name for name in book.names if match_key(name) in roles and name != but]
    newer = newer_sheets(names)
    if any(_has_its_columns(book, name, sheet) for name, sheet in newer.items()):
        return names
    return [name for name in names if name not in newer]


def newer_sheets(names: list[str]) -> dict[str, Sheet]:
    """Those of the titles that format 2 brought."""
    roles, sheets = sheet_roles(), {sheet.key: sheet for sheet in rule_sheets() if sheet.since_format > 1}
    return {name: sheets[role] for name in names if (role := roles.get(match_key(name), "")) in sheets}


def tell_of_unread_sheets(book: Workbook, read: list[str], notify: Notify) -> None:
    for name, sheet in newer_sheets([name for name in book.names if name not in read]).items():
        needed = and_list([repr(field_of(column).names[0]) for column in sheet.columns if column.needed])
        notify(
            f"{book.source}: sheet {name!r} is not read as part of the plant; that needs the columns {needed}"
        )


def _has_its_columns(book: Workbook, name: str, sheet: Sheet) -> bool:
    try:
        header = find_header(book.grid(name), HeadingMatcher([*map(field_of, sheet.columns), PLANT]))
    except InputError:
        return False
    return header is not None and all(c.key in header.columns for c in sheet.columns if c.needed)

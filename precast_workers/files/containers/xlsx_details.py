"""What calamine does not tell about a sheet, taken from the sheet's XML.

Calamine gives an error cell, and a formula that was never calculated, as empty; gives midnight as a date
alone; and allocates the whole rectangle around the cells, however far apart they are.
"""

import posixpath
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat
from zipfile import ZipFile

from precast_workers.files.containers.grid import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, BrokenCell
from precast_workers.model.errors import InputError

Position = tuple[int, int]

#: The built-in number formats that show a time of day or a duration.
_BUILT_IN_CLOCKS = {*range(18, 23), *range(32, 36), *range(45, 48), 55, 56}
_LITERALS = re.compile(r'"[^"]*"|\\.|\[(?![hms]+\])[^]]*\]')
_REFERENCE = re.compile(r"([A-Z]{1,3})(\d+)")
_UNCALCULATED = BrokenCell(
    "is a formula without a saved value; open the workbook in a spreadsheet and save it"
)


@dataclass
class SheetDetails:
    broken: dict[Position, BrokenCell] = field(default_factory=dict)
    #: The plain numbers of the cells that show a clock, in days.
    clocks: dict[Position, float] = field(default_factory=dict)
    #: Cells that show a number with leading zeros, as they show it.
    padded: dict[Position, str] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)


class XlsxArchive:
    """The parts of an xlsx file."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        links = self._elements("xl/_rels/workbook.xml.rels")
        targets = {link["Id"]: link["Target"] for tag, link in links if tag == "Relationship"}
        self._sheets = {
            sheet["name"]: posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")
            for tag, sheet in self._elements("xl/workbook.xml")
            if tag == "sheet"
            for key, link in sheet.items()
            if key.endswith(":id")
        }
        self._formats = self._number_formats() if "xl/styles.xml" in self._parts else {}

    def details(self, sheet: str, source: str) -> SheetDetails:
        scan = _SheetScan(self._formats, source)
        self._parse(self._sheets[sheet], scan.start, scan.end, scan.text.append)
        return scan.details

    def _number_formats(self) -> dict[str, str]:
        """Each cell style's number format, without its literal text."""
        codes = dict.fromkeys(map(str, _BUILT_IN_CLOCKS), "h")
        styles: list[str] = []
        section = ""
        for tag, attributes in self._elements("xl/styles.xml"):
            if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[attributes["numFmtId"]] = _LITERALS.sub("", attributes["formatCode"][:255].lower())
            elif (section, tag) == ("cellXfs", "xf"):
                styles.append(codes.get(attributes.get("numFmtId", "0"), ""))
        return {str(index): code for index, code in enumerate(styles)}

    def _elements(self, part: str) -> list[tuple[str, dict[str, str]]]:
        found: list[tuple[str, dict[str, str]]] = []
        self._parse(part, lambda tag, attributes: found.append((tag.rpartition(":")[2], attributes)))
        return found

    def _parse(
        self,
        part: str,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.Parse(self._archive.read(self._parts[part.lower()]), True)


def _refuse_doctype(*_: object) -> None:
    raise ValueError("it declares XML entities, which no spreadsheet writes")


class _SheetScan:
    def __init__(self, formats: dict[str, str], source: str) -> None:
        self.details = SheetDetails()
        self.text: list[str] = []
        self._formats = formats
        self._source = source
        self._row = self._column = -1
        self._height = self._width = 0
        self._cell: dict[str, str] = {}
        self._content: dict[str, str] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.text.clear()
        if tag == "c":
            self._cell, self._content = attributes, {}
            self._column += 1
            if "r" in attributes:
                self._row, self._column = _position(attributes["r"])
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                self.details.hidden_rows.add(self._row)

    def end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("v", "f", "is"):
            self._content[tag] = "".join(self.text)
        elif tag == "c" and self._content:
            self._check_size()
            self._note(self._cell.get("t", "n"), self._content.get("v", ""))

    def _check_size(self) -> None:
        self._height, self._width = max(self._height, self._row + 1), max(self._width, self._column + 1)
        if self._height > MOST_ROWS or self._width > MOST_COLUMNS or self._height * self._width > MOST_CELLS:
            raise InputError(
                f"{self._source}: reaches to row {self._height:,} and column {self._width:,}; the limit is "
                f"{MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns and {MOST_CELLS:,} cells. If the components "
                "are on another sheet, name it with --sheet"
            )

    def _note(self, kind: str, value: str) -> None:
        position = self._row, self._column
        if kind == "e":
            self.details.broken[position] = BrokenCell(f"holds the spreadsheet error {value[:20]!r}")
        elif not value:
            if "f" in self._content and kind != "str":
                self.details.broken[position] = _UNCALCULATED
        elif kind == "n" and (code := self._formats.get(self._cell.get("s", "0"))):
            if "h" in code or "s" in code:
                self.details.clocks[position] = float(value)
            elif re.fullmatch("00+", code) and value.isdecimal():
                self.details.padded[position] = value.zfill(len(code))


def _position(reference: str) -> Position:
    match = _REFERENCE.fullmatch(reference.upper())
    if not match:
        raise ValueError(f"{reference[:20]!r} is not a cell")
    column = 0
    for letter in match[1]:
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(match[2]) - 1, column - 1

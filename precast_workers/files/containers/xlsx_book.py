"""What an xlsx file says for all its sheets. Its parts may lie anywhere: their relationships lead to them."""

import posixpath
from typing import NamedTuple

from precast_workers.files.containers.sheet_cells import BUILT_IN_FORMATS, DAY_0, DAY_0_OF_1904, NumberFormat
from precast_workers.files.containers.xlsx_texts import is_on, shared_texts
from precast_workers.files.containers.zipped_xml import Attributes, ZippedXml

YES = ("1", "true")


class _Link(NamedTuple):
    #: The end of its type, which is the same in strict and in transitional files.
    kind: str
    part: str


def workbook_part(package: ZippedXml) -> str | None:
    """None for any other archive, such as a text document or a binary workbook."""
    part = _linked(_links(package, ""), "officeDocument") or "xl/workbook.xml"
    has_sheets = _linked(_links(package, part), "worksheet")
    return part if has_sheets and not part.lower().endswith(".bin") else None


class XlsxBook:
    def __init__(self, package: ZippedXml, part: str) -> None:
        links, elements = _links(package, part), package.elements(part)
        self.sheet_parts: dict[str, str] = {}
        self.hidden: set[str] = set()
        for sheet in (own for tag, own in elements if tag == "sheet"):
            link = next((links[own] for key, own in sheet.items() if key.endswith(":id") and own), None)
            if link and link.kind == "worksheet":
                self.sheet_parts[sheet["name"]] = link.part
                if sheet.get("state", "visible") != "visible":
                    self.hidden.add(sheet["name"])
        # A spreadsheet saves how it has calculated. A program asks it to, or says nothing.
        self.is_calculated = any(
            tag == "calcPr" and own.get("fullCalcOnLoad") not in YES for tag, own in elements
        )
        is_1904 = any(tag == "workbookPr" and own.get("date1904") in YES for tag, own in elements)
        self.day_0 = DAY_0_OF_1904 if is_1904 else DAY_0

        def found(kind: str) -> str | None:
            """Some programs leave the link out, and put the part in its usual place."""
            usual = posixpath.join(posixpath.dirname(part), f"{kind}.xml")
            return _linked(links, kind) or (usual if usual in package else None)

        styles = package.elements(own) if (own := found("styles")) else []
        #: By cell style, the formats that mean something.
        self.formats, self.struck_styles = _number_formats(styles), _struck_styles(styles)
        # A file without shared texts may still have a link to them.
        self.texts = shared_texts(package, own) if (own := found("sharedStrings")) and own in package else []


def _links(package: ZippedXml, part: str) -> dict[str, _Link]:
    folder, name = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    return {
        own.get("Id", ""): _Link(
            own.get("Type", "").rpartition("/")[2],
            posixpath.normpath(posixpath.join("/", folder, own["Target"].replace("\\", "/"))),
        )
        for tag, own in (package.elements(listing) if listing in package else [])
        if tag == "Relationship"
    }


def _linked(links: dict[str, _Link], kind: str) -> str | None:
    return next((link.part for link in links.values() if link.kind == kind), None)


def _number_formats(elements: list[tuple[str, Attributes]]) -> dict[str, NumberFormat]:
    formats = {str(key): own for key, own in BUILT_IN_FORMATS.items()}
    section, styles = "", list[str]()
    for tag, attributes in elements:
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            formats[attributes["numFmtId"]] = NumberFormat.of(attributes["formatCode"])
        elif (section, tag) == ("cellXfs", "xf"):
            styles.append(attributes.get("numFmtId", "0"))
    return {str(index): formats[key] for index, key in enumerate(styles) if any(formats.get(key, ()))}


def _struck_styles(elements: list[tuple[str, Attributes]]) -> set[str]:
    section, last_font, fonts, styles = "", -1, set[str](), list[str]()
    for tag, attributes in elements:
        if tag in ("fonts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("fonts", "font"):
            last_font += 1
        elif (section, tag) == ("fonts", "strike") and is_on(attributes):
            fonts.add(str(last_font))
        elif (section, tag) == ("cellXfs", "xf"):
            styles.append(attributes.get("fontId", "0"))
    return {str(index) for index, font in enumerate(styles) if font in fonts}

"""Which of an xlsx file's styles and texts are struck through. Calamine tells neither."""

import re

from precast_workers.files.containers.struck import standing_text
from precast_workers.files.containers.zipped_xml import Attributes, ZippedXml

_SHARED = "xl/sharedstrings.xml"
_ESCAPED = re.compile(r"_x(00[0-9A-Fa-f]{2})_")


class RichText:
    """Gathers the runs of one text from its elements. `pieces` is where the parser puts characters."""

    def __init__(self, pieces: list[str]) -> None:
        #: None for a run that has the cell's font.
        self._runs: list[tuple[str, bool | None]] = []
        self._pieces, self._is_phonetic = pieces, False
        self._is_struck: bool | None = None
        self._standing: dict[bool, tuple[str, bool] | None] = {}

    def start(self, tag: str, attributes: Attributes) -> None:
        if (tag := tag.rpartition(":")[2]) == "t":
            self._pieces.clear()
        elif tag in ("r", "rPr"):
            self._is_struck = None if tag == "r" else False
        elif tag == "strike":
            self._is_struck = _is_on(attributes)
        elif tag == "rPh":
            self._is_phonetic = True

    def end(self, tag: str) -> None:
        if tag.rpartition(":")[2] == "t" and not self._is_phonetic:
            self._runs.append(("".join(self._pieces), self._is_struck))

    @property
    def has_fonts(self) -> bool:
        return any(own is not None for _, own in self._runs)

    def standing(self, in_struck_cell: bool) -> tuple[str, bool] | None:
        """As `standing_text`. None if every run is as the cell is."""
        if in_struck_cell not in self._standing:
            runs = [
                (
                    _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text),
                    in_struck_cell if own is None else own,
                )
                for text, own in self._runs
            ]
            differs = any(own != in_struck_cell for _, own in runs)
            self._standing[in_struck_cell] = standing_text(runs) if differs else None
        return self._standing[in_struck_cell]


class XlsxStrikes:
    def __init__(self, package: ZippedXml, styles: list[tuple[str, Attributes]]) -> None:
        self.styles = _struck_styles(styles)
        #: By their number, the shared texts that have fonts of their own.
        self.texts: dict[str, RichText] = {}
        self._pieces: list[str] = []
        self._text, self._count = RichText(self._pieces), 0
        # In a struck cell, any font of a run may take the strike back.
        if _SHARED in package and package.mentions(_SHARED, b"rPr" if self.styles else b"strike"):
            package.parse(_SHARED, self._start, self._end, self._pieces.append)

    def _start(self, tag: str, attributes: Attributes) -> None:
        self._text.start(tag, attributes)

    def _end(self, tag: str) -> None:
        self._text.end(tag)
        if tag.rpartition(":")[2] == "si":
            if self._text.has_fonts:
                self.texts[str(self._count)] = self._text
            self._text, self._count = RichText(self._pieces), self._count + 1


def _struck_styles(elements: list[tuple[str, Attributes]]) -> set[str]:
    section, last_font, fonts, styles = "", -1, set[str](), list[str]()
    for tag, attributes in elements:
        if tag in ("fonts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("fonts", "font"):
            last_font += 1
        elif (section, tag) == ("fonts", "strike") and _is_on(attributes):
            fonts.add(str(last_font))
        elif (section, tag) == ("cellXfs", "xf"):
            styles.append(attributes.get("fontId", "0"))
    return {str(index) for index, font in enumerate(styles) if font in fonts}


def _is_on(attributes: Attributes) -> bool:
    return attributes.get("val") not in ("0", "false")

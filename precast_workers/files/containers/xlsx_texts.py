"""An xlsx file's texts, without the parts that are struck through."""

import re

from precast_workers.files.containers.grid import clean_text
from precast_workers.files.containers.struck import standing_text
from precast_workers.files.containers.zipped_xml import Attributes, LocalNames, ZippedXml

#: Half of a surrogate pair is no character.
_ESCAPED = re.compile(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")

#: One with fonts of its own has two readings, as `standing_text` gives them: in a plain and in a struck cell.
Text = str | tuple[tuple[str, bool], ...]


class Runs:
    """Gathers one text after another from its elements. `pieces` is where the parser puts characters."""

    def __init__(self, pieces: list[str]) -> None:
        #: None for a run that has the cell's font.
        self._runs: list[tuple[str, bool | None]] = []
        self._pieces, self._is_phonetic, self._has_fonts = pieces, False, False
        self._is_struck: bool | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "t":
            self._pieces.clear()
        elif tag == "rPr":
            self._is_struck, self._has_fonts = False, True
        elif tag == "strike":
            self._is_struck = is_on(attributes)
        elif tag == "rPh":
            self._is_phonetic = True

    def end(self, tag: str) -> None:
        if tag == "t" and not self._is_phonetic:
            self._runs.append((unescaped("".join(self._pieces)), self._is_struck))
        elif tag in ("r", "rPh"):
            self._is_struck, self._is_phonetic = None, False

    def take(self) -> Text:
        runs, has_fonts, self._runs, self._has_fonts = self._runs, self._has_fonts, [], False
        if not has_fonts:
            return clean_text("".join([text for text, _ in runs]))
        return tuple(
            standing_text((text, in_struck_cell if own is None else own) for text, own in runs)
            for in_struck_cell in (False, True)
        )


def shared_texts(package: ZippedXml, part: str) -> list[Text]:
    texts, pieces, names = list[Text](), list[str](), LocalNames()
    runs = Runs(pieces)

    def end(tag: str) -> None:
        if (tag := names[tag]) == "si":
            texts.append(runs.take())
        else:
            runs.end(tag)

    package.parse(part, lambda tag, attributes: runs.start(names[tag], attributes), end, pieces.append)
    return texts


def unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


def is_on(attributes: Attributes) -> bool:
    return attributes.get("val") not in ("0", "false")

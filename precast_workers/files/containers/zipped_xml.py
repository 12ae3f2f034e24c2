"""The zip archive of XML parts that an xlsx or an ods file is."""

import io
from collections.abc import Callable
from urllib.parse import unquote
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from precast_workers.model import limits
from precast_workers.model.messages.errors import InputError

_MOST_PARTS = 5_000
Attributes = dict[str, str]


class ZippedXml:
    def __init__(self, data: bytes, source: str) -> None:
        self._archive = ZipFile(io.BytesIO(data))
        parts = self._archive.infolist()
        if len(parts) > _MOST_PARTS or sum(part.file_size for part in parts) > limits.FILE_BYTES:
            raise InputError(
                f"{source}: unpacks to more than the limit of {limits.FILE_BYTES // 2**20} MiB "
                f"and {_MOST_PARTS:,} parts"
            )
        # The checksums expose a part that is longer than it claims.
        if (
            any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in parts)
            or self._archive.testzip()
        ):
            raise ValueError("a part of it cannot be unpacked")
        self._names = {_key(part.filename): part.filename for part in parts}

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._names

    def head(self, part: str, size: int = 2**16) -> bytes:
        """Nothing, if there is no such part."""
        if part not in self:
            return b""
        with self._archive.open(self._names[_key(part)]) as file:
            return file.read(size)

    def elements(self, part: str) -> list[tuple[str, Attributes]]:
        """Tags come without their prefixes. Of what is said in two ways, only the fallback is given."""
        found, names, choices = list[tuple[str, Attributes]](), LocalNames(), 0

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal choices
            choices += names[tag] == "Choice"
            if not choices:
                found.append((names[tag], attributes))

        def end(tag: str) -> None:
            nonlocal choices
            choices -= names[tag] == "Choice"

        self.parse(part, start, end)
        return found

    def parse(
        self,
        part: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        if part not in self:
            raise ValueError(f"its part {part.lstrip('/')!r} is missing")
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        parser.StartDoctypeDeclHandler = _refuse_doctype
        with self._archive.open(self._names[_key(part)]) as file:
            # In pieces, but large ones: expat starts a token that is cut off all over again.
            while piece := file.read(2**20):
                parser.Parse(piece, False)
        parser.Parse(b"", True)


def _key(part: str) -> str:
    """The same for all the ways in which programs spell a part's name."""
    return unquote(part).lower().replace("\\", "/").lstrip("/")


def _refuse_doctype(*_: object) -> None:
    raise ValueError("it declares XML entities, which no spreadsheet writes")


class LocalNames(dict[str, str]):
    """Tags without their prefixes, worked out once each."""

    def __missing__(self, tag: str) -> str:
        self[tag] = name = tag.rpartition(":")[2]
        return name

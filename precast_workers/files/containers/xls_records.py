"""The records of an xls file, which lie in an Office container or, from Excel 4 and many exports, bare.

Olefile unwraps the container, because xlrd follows a damaged chain of sectors for ever.
"""

import io
import re
import struct
from collections.abc import Iterator

from precast_workers.files.containers.grid import check_size
from precast_workers.files.containers.sheet_cells import Formulas
from precast_workers.model.messages.errors import InputError

_CONTAINER = b"\xd0\xcf\x11\xe0"
#: The type and the length of the first record, in any version.
_BARE = re.compile(rb"\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00")
# Record types, as [MS-XLS] numbers them. Where there are several, the others are those of Excel 2 to 4.
_END, _PASSWORD, _CODE_PAGE, _SHEET, _NUMBERS, _RECALCULATED = 0xA, 0x2F, 0x42, 0x85, 0xBD, 0x1C1
_BEGINS, _FORMULAS, _TEXTS = {0x809, 0x9, 0x209, 0x409}, {0x6, 0x206, 0x406}, {0x204, 0xD6, 0x4}
_VALUES = {*_FORMULAS, *_TEXTS, _NUMBERS, 0x203, 0x205, 0x27E, 0xFD, 0x2, 0x3, 0x5}
#: For the cell styles of Excel 2 to 4, which byte has the number format, and which of its bits.
_OLD_STYLES = {0x43: (2, 0x3F), 0x243: (1, 0xFF), 0x443: (1, 0xFF)}
_OLD_VERSIONS = {0x9: 0x200, 0x209: 0x300, 0x409: 0x400}
_EXCEL_3, _EXCEL_5, _EXCEL_97, _WORKBOOK, _WORKSHEET = 0x300, 0x500, 0x600, 0x5, 0x10
_ROWS_BEFORE_97 = 16_384
_RECORD = struct.Struct("<HH")
_EMPTY_TEXT = 3


def is_xls(data: bytes) -> bool:
    return data.startswith(_CONTAINER) or bool(_BARE.match(data))


class XlsRecords:
    def __init__(self, data: bytes, source: str) -> None:
        self.stream = _unwrapped(data, source) if data.startswith(_CONTAINER) else data
        begin, _, version, content = struct.unpack_from("<4H", self.stream)
        self._version = version if begin == 0x809 else _OLD_VERSIONS[begin]
        #: Before Excel 5, a file is one sheet.
        self.is_one_sheet = self._version not in (_EXCEL_5, _EXCEL_97)
        if content != (_WORKSHEET if self.is_one_sheet else _WORKBOOK):
            raise InputError(
                f"{source}: is an Excel file of a kind that is not read; save it as .xlsx or CSV"
            )
        self._kinds = {kind for kind, _ in self._records(0)}
        if _PASSWORD in self._kinds:
            raise _has_password(source)
        # A spreadsheet saves which of its versions has calculated.
        self.is_calculated = _RECALCULATED in self._kinds
        listed = [
            struct.unpack_from("<IBB", self.stream, at) for kind, at in self._records(0) if kind == _SHEET
        ]
        #: Where each worksheet begins, and whether it is hidden.
        self.sheets = [(start, bool(state & 3)) for start, state, kind in listed if kind == 0]
        if self.is_one_sheet:
            self.sheets = [(0, False)]

    def texts_without_code_page(self) -> bytes:
        """The cells' texts, where the file does not say how they are encoded."""
        if self._version == _EXCEL_97 or _CODE_PAGE in self._kinds:
            return b""
        texts, read_to = [], 0
        for start, _ in sorted(self.sheets):
            if start < read_to:
                raise ValueError("its sheets overlap")
            for kind, at in self._records(start):
                read_to = at
                if kind in _TEXTS:
                    texts.append(self._text(kind, at))
        return b"\n".join(texts)

    def old_format_keys(self) -> list[int]:
        """By cell style. Xlrd gives 0 for one that the file does not define."""
        places = ((at, _OLD_STYLES[kind]) for kind, at in self._records(0) if kind in _OLD_STYLES)
        return [self.stream[at + byte] & bits for at, (byte, bits) in places]

    def scan(self, start: int, source: str) -> Formulas:
        """Refuses a sheet that is too large before any of it is built."""
        formulas, stream, height, width = Formulas(), self.stream, 0, 0
        to_value = 7 if self._version < _EXCEL_3 else 6
        for kind, at in self._records(start):
            if kind in _VALUES:
                row, column = _RECORD.unpack_from(stream, at)
                if kind in _FORMULAS:
                    value = stream[at + to_value : at + to_value + 8]
                    empty = value[6:] == b"\xff\xff" and value[0] == _EMPTY_TEXT
                    formulas.note(row, column, may_be_placeholder=empty or not any(value))
                elif kind == _NUMBERS:
                    column += (_RECORD.unpack_from(stream, at - _RECORD.size)[1] - 6) // 6 - 1
                if row >= height or column >= width:
                    height, width = max(height, row + 1), max(width, column + 1)
                    check_size(height, width, source)
        if height > _ROWS_BEFORE_97 and self._version != _EXCEL_97:
            raise ValueError(f"it has more than the {_ROWS_BEFORE_97:,} rows of its format")
        return formulas

    def _text(self, kind: int, at: int) -> bytes:
        length = self.stream[at + 7] if kind == 0x4 else _RECORD.unpack_from(self.stream, at + 4)[1]
        return self.stream[at + 8 : at + 8 + length].replace(b"\0", b"")

    def _records(self, at: int) -> Iterator[tuple[int, int]]:
        """Each record's type and where its data begin, without those of the charts within."""
        depth = 0
        while True:
            if at + _RECORD.size > len(self.stream):
                raise ValueError("it is cut off")
            kind, length = _RECORD.unpack_from(self.stream, at)
            depth += (kind in _BEGINS) - (kind == _END)
            if depth <= 0:
                return
            if depth == 1:
                yield kind, at + _RECORD.size
            at += _RECORD.size + length


def _unwrapped(data: bytes, source: str) -> bytes:
    import olefile

    with olefile.OleFileIO(io.BytesIO(data)) as file:
        if file.exists("EncryptedPackage"):
            raise _has_password(source)
        if not (name := next(filter(file.exists, ("Workbook", "Book")), None)):
            raise InputError(f"{source}: is an Office file, but no workbook")
        # A chain of sectors that loops can claim any length.
        if max(file.get_size(name), file.root.size) > len(data):
            raise ValueError("it is shorter than it claims")
        return bytes(file.openstream(name).read())


def _has_password(source: str) -> InputError:
    return InputError(f"{source}: has a password; save it without one")

"""Knows an IFC file, which people take for the list of what is in it."""

import io
import re
from contextlib import suppress
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from precast_workers.model.messages.errors import InputError

#: So much of a file's beginning shows what it is.
HEAD_BYTES = 4096
_MODEL = re.compile(
    rb"[\s\xef\xbb\xbf\xfe\xff]*+(?:(?:/\*.*?\*/\s*)?ISO-10303-21\s*;"
    rb"|(?=<).*?<(?:\w+:)?(?:ifcXML|iso_10303_28)\b)",
    re.IGNORECASE | re.DOTALL,
)
#: An archive's first part is named 30 bytes into it.
_ZIPPED_MODEL = re.compile(rb"PK\x03\x04.{26}[^\x00-\x1f]*?\.ifc", re.IGNORECASE | re.DOTALL)
_PARTS_TRIED = 10


def refuse_building_model(data: bytes, source: str) -> None:
    """`data` is the file, or the beginning of one that is too large."""
    if _is_model(data[:HEAD_BYTES]) or (data.startswith(b"PK\x03\x04") and _holds_model(data)):
        raise InputError(
            f"{source}: is a 3D model (IFC); from the modelling program, export a list of the cast units or "
            "elements instead, with mark, type, sizes and date, as CSV or xlsx"
        )


def _is_model(head: bytes) -> bool:
    return bool(_MODEL.match(head.replace(b"\x00", b"")))  # The zeros are those of UTF-16.


def _holds_model(data: bytes) -> bool:
    # Damage fails in many ways, and is reported where the archive is read as a workbook.
    with suppress(Exception), ZipFile(io.BytesIO(data)) as archive:
        if {"[content_types].xml", "xl/workbook.xml", "mimetype"} & set(map(str.lower, archive.namelist())):
            return False
        for part in archive.infolist()[:_PARTS_TRIED]:
            if part.compress_type in (ZIP_STORED, ZIP_DEFLATED):
                with archive.open(part) as file:
                    if _is_model(file.read(HEAD_BYTES)):
                        return True
    return bool(_ZIPPED_MODEL.match(data[:HEAD_BYTES]))

"""What an OpenDocument spreadsheet says about itself, and the names that it gives its XML."""

import re
from collections.abc import Callable

from precast_workers.files.containers.zipped_xml import Attributes, ZippedXml

_TYPE, _MANIFEST = b"application/vnd.oasis.opendocument.spreadsheet", "META-INF/manifest.xml"
_EXCEL = re.compile(rb"generator>[^<]*Microsoft ?Excel")
_NAMESPACE = re.compile(r"urn:.*:xmlns:(office|table|text|style|draw|dr3d|calcext)(?:ing)?:1\.0")
_Start = Callable[[str, Attributes], None]


def is_ods(package: ZippedXml) -> bool:
    return _TYPE in (package.head("mimetype") or package.head(_MANIFEST))


def has_password(package: ZippedXml) -> bool:
    return b"encryption-data" in package.head(_MANIFEST)


def is_calculated(package: ZippedXml) -> bool:
    """A spreadsheet other than Excel saves its window's settings. A mere writer has none."""
    return "settings.xml" in package or bool(_EXCEL.search(package.head("meta.xml")))


def with_usual_prefixes(start: _Start) -> _Start:
    """A program may call `table:name` `ns3:name`, if it declares that prefix."""
    usual: dict[str, str] = {}

    def renamed(name: str) -> str:
        prefix, _, local = name.partition(":")
        return f"{usual[prefix]}:{local}" if prefix in usual else name

    def start_renamed(tag: str, attributes: Attributes) -> None:
        for name in attributes:
            if name.startswith("xmlns:"):
                usual.pop(prefix := name.removeprefix("xmlns:"), None)
                if (known := _NAMESPACE.fullmatch(attributes[name])) and known[1] != prefix:
                    usual[prefix] = known[1]
        if usual:
            tag, attributes = renamed(tag), {renamed(name): value for name, value in attributes.items()}
        start(tag, attributes)

    return start_renamed

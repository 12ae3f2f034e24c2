"""The pages' templates, and their scripts and styles joined, so that a page needs no other file."""

import re
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

STATIC = Path(__file__).parent / "static"

_IMPORT = re.compile(r'^import \{[^}]*\} from "(.+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)
_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def template(name: str) -> Template:
    return _TEMPLATES.get_template(name)


@cache
def chart_library() -> str:
    """D3, under its licence, which asks to travel with every copy."""
    return f"/*\n{_read(STATIC / 'vendor/d3.LICENSE')}*/\n{_read(STATIC / 'vendor/d3.min.js')}"


@cache
def script(entry: Path) -> str:
    """A module and all that it imports, as one script. They share a scope, so top-level names are unique."""
    sources: dict[Path, str] = {}

    def add(path: Path) -> None:
        if path not in sources:
            source = _read(path)
            for imported in _IMPORT.findall(source):
                add((path.parent / imported).resolve())
            sources[path] = _EXPORT.sub("", _IMPORT.sub("", source))

    add(entry.resolve())
    return '(() => {\n"use strict";\n' + "\n".join(sources.values()) + "})();\n"


@cache
def styles(*paths: Path) -> str:
    return "\n".join(map(_read, paths))


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")

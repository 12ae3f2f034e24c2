"""The pages' templates, and their scripts and styles joined, so that a page needs no other file."""

import base64
import gzip
import hashlib
import json
import re
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

STATIC = Path(__file__).parent / "static"

# Any other form of these, such as `export let` or `export default`, stays and is a syntax error.
IMPORT = re.compile(r'^import (\{[^}]*\}) from "(.+)";$', re.MULTILINE)
EXPORT = re.compile(r"^export ((?:const|class|function|async function) (\w+))", re.MULTILINE)
_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def template(name: str) -> Template:
    return _TEMPLATES.get_template(name)


def compile_templates() -> None:
    for name in _TEMPLATES.list_templates():
        template(name)


@cache
def chart_library() -> str:
    """D3, under its licence, which asks to travel with every copy."""
    return f"/*\n{_read(STATIC / 'vendor/d3.LICENSE')}*/\n{_read(STATIC / 'vendor/d3.min.js')}"


@cache
def script(entry: Path) -> str:
    """A module and all that it imports, as one script in which each has a scope of its own."""
    modules: dict[Path, str] = {}

    def exports_of(path: Path) -> str:
        if path not in modules:
            source = IMPORT.sub(lambda found: taking(found[1], path.parent / found[2]), _read(path))
            names, source = ", ".join(name for _, name in EXPORT.findall(source)), EXPORT.sub(r"\1", source)
            modules[path] = (
                f"const $module{len(modules)} = (() => {{\n{source}return {{ {names} }};\n}})();\n"
            )
        return f"$module{list(modules).index(path)}"

    def taking(names: str, path: Path) -> str:
        return f"const {names.replace(' as ', ': ')} = {exports_of(path.resolve())};"

    exports_of(entry.resolve())
    return '(() => {\n"use strict";\n' + "".join(modules.values()) + "})();\n"


def packed(data: object) -> str:
    """For data.js. Gzip keeps a large plan small, and Base64 leaves users' text no way into the markup."""
    text = json.dumps(data, separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=4, mtime=0)).decode()


def digest(script: str) -> str:
    """By which a page's policy allows that script and no other."""
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


@cache
def styles(*paths: Path) -> str:
    return "\n".join(map(_read, paths))


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")

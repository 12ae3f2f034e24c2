"""The examples that ship in the package."""

from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from precast_workers.files.export.atomic_write import prepare_folder, write_atomically
from precast_workers.files.export.cast_template import cast_template_workbook
from precast_workers.files.export.template import template_workbook
from precast_workers.model.messages.errors import InputError, did_you_mean

_TEMPLATES = {"template.xlsx": template_workbook, "casts-template.xlsx": cast_template_workbook}
_INFERRED = "The paper gives no mould counts; these were inferred from its results."


class Example(NamedTuple):
    about: str
    files: tuple[str, ...]
    #: What to try with it; {0}, {1} and so on stand for its files.
    command: str


EXAMPLES = {
    "paper": Example(f"The paper's eight wall panels. {_INFERRED}", ("paper.json",), "solve {0}"),
    "rush": Example(
        f"The paper's panels, and its two rush orders as JSON and as CSV. {_INFERRED}",
        ("paper.json", "paper-rush.json", "paper-rush.csv"),
        "reschedule {0} --sequence 4,6,2,8,7,5,3,1 --at 0.3 --add {2}",
    ),
    "table7": Example(
        f"The paper's ten panels after the rush order, as its Table 7 restarts them. {_INFERRED}",
        ("paper-table7.json",),
        "solve {0}",
    ),
    "three-plants": Example(
        "A synthetic order book for three plants with their own moulds, calendars and transport.",
        ("three-plants.json",),
        "solve {0}",
    ),
    "carousel": Example(
        "A synthetic order book for a carousel with parallel stations, pallets, changeovers, a daily limit "
        "of concrete, a short Friday and outages.",
        ("carousel.json",),
        "solve {0}",
    ),
    "template": Example(
        "A workbook to fill in with your orders and plants.", ("template.xlsx",), "solve {0} --out plan"
    ),
    "works": Example(
        "For a cast plan: a synthetic list of pieces, and the commented profile of a works with pallets, "
        "tables and beds.",
        ("works.csv", "works.toml"),
        "casts {0} --plant {1} --out plan",
    ),
    "casts-template": Example(
        "For a cast plan: a workbook to fill in with your pieces and carriers.",
        ("casts-template.xlsx",),
        "casts {0} --out plan",
    ),
}


def example_file(file: str) -> bytes:
    """`file` is among the files of `EXAMPLES`."""
    shipped = files("precast_workers") / "examples"
    return _TEMPLATES[file]() if file in _TEMPLATES else (shipped / file).read_bytes()


def write_example(name: str, folder: Path) -> list[Path]:
    """Writes all of an example's files, or none if that would replace one with other content."""
    if name not in EXAMPLES:
        hint = did_you_mean(name, EXAMPLES) or f"; there are {', '.join(EXAMPLES)}"
        raise InputError(f"there is no example {name!r}{hint}")
    contents = {folder / file: example_file(file) for file in EXAMPLES[name].files}
    prepare_folder(folder)
    if changed := [path for path, data in contents.items() if path.exists() and not _holds(path, data)]:
        raise InputError(
            *(f"{path}: differs from the example, so it stays; name another folder" for path in changed)
        )
    for path, data in contents.items():
        if not path.exists():
            write_atomically(path, data)
    return list(contents)


def _holds(path: Path, data: bytes) -> bool:
    try:
        return path.read_bytes() == data
    except OSError:
        return False

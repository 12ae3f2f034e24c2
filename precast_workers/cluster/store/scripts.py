"""Joins the files of ../lua/ into scripts. Redis sets up a whole script at each call, so each is short."""

import re
from functools import cache
from importlib.resources import files

#: Each file with operations, and those whose functions they use.
_NEEDS = {
    "chains": (),
    "batches": ("chains",),
    "jobs": ("chains",),
    "slices": ("fronts",),
    "adoption": ("fronts", "slices"),
    "workers": ("chains", "batches", "jobs", "fronts", "slices"),
}
SCRIPTS = [("common", *needs, name, "main") for name, needs in _NEEDS.items()]


def source(name: str) -> str:
    return (files("precast_workers.cluster") / "lua" / f"{name}.lua").read_text(encoding="utf-8")


@cache
def scripts_by_operation() -> dict[str, str]:
    scripts: dict[str, str] = {}
    for names in SCRIPTS:
        operations = re.findall(r"^function op\.(\w+)", source(names[-2]), re.MULTILINE)
        scripts |= dict.fromkeys(operations, "\n".join(map(source, names)))
    return scripts

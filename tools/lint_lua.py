"""Runs luacheck on the job store's scripts. Their files share their locals, so they are checked joined."""

import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from precast_workers.cluster.store.scripts import SCRIPTS

ROOT = Path(__file__).resolve().parent.parent
FOLDER = Path("precast_workers/cluster/lua")


def main() -> int:
    if shutil.which("luacheck") is None:
        sys.exit("Needs luacheck: apt-get install lua-check, or brew install luacheck")
    every = list(dict.fromkeys(name for names in SCRIPTS for name in names if name != "main"))
    if left_out := sorted({path.stem for path in (ROOT / FOLDER).glob("*.lua")} - {*every, "main"}):
        sys.exit(f"{FOLDER}: the store's scripts leave out {', '.join(left_out)}")
    # Only all files together show what is unused.
    return _check([*every, "main"]) or max(_check(names, "--no-unused") for names in SCRIPTS)


def _check(names: Sequence[str], *options: str) -> int:
    lines, places = [], []
    for path in (FOLDER / f"{name}.lua" for name in names):
        for number, line in enumerate((ROOT / path).read_text(encoding="utf-8").split("\n"), 1):
            lines.append(line)
            places.append(f"{path}:{number}")
    check = subprocess.run(
        ["luacheck", "--formatter", "plain", *options, "-"],
        input="\n".join(lines),
        stdout=subprocess.PIPE,
        encoding="utf-8",
        cwd=ROOT,
    )
    # Luacheck counts the lines of the joined script.
    print(re.sub(r"(?:stdin:|(?<=on )line )(\d+)", lambda at: places[int(at[1]) - 1], check.stdout), end="")
    return check.returncode


if __name__ == "__main__":
    sys.exit(main())

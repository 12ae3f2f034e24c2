"""Runs luacheck on the job store's script. Its files share their locals, so they are checked joined."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from precast_workers.cluster.store.connection import _LUA_FILES

ROOT = Path(__file__).resolve().parent.parent
FOLDER = Path("precast_workers/cluster/lua")


def main() -> int:
    if shutil.which("luacheck") is None:
        sys.exit("Needs luacheck: apt-get install lua-check, or brew install luacheck")
    if left_out := sorted(path.name for path in (ROOT / FOLDER).glob("*.lua") if path.stem not in _LUA_FILES):
        sys.exit(f"{FOLDER}: the store's script leaves out {', '.join(left_out)}")
    lines, places = [], []
    for path in (FOLDER / f"{name}.lua" for name in _LUA_FILES):
        for number, line in enumerate((ROOT / path).read_text(encoding="utf-8").split("\n"), 1):
            lines.append(line)
            places.append(f"{path}:{number}")
    check = subprocess.run(
        ["luacheck", "--formatter", "plain", "-"],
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

"""Runs oxlint on the pages' modules, and then on all of them joined, as a page gets them.

Only the joined script shows a top-level name that two modules declare, or an export that nothing uses.
"""

import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from precast_workers.report import assets

ROOT = Path(__file__).resolve().parent.parent
OXLINT = Path(sysconfig.get_path("scripts")) / "oxlint"


def oxlint(*arguments: str | Path) -> int:
    return subprocess.run(
        [OXLINT, "-c", ".oxlintrc.json", "--format", "unix", *arguments], cwd=ROOT
    ).returncode


def lint_joined(modules: list[Path]) -> int:
    with tempfile.TemporaryDirectory() as folder:
        entry, joined = Path(folder, "entry.js"), Path(folder, "all-modules-joined.js")
        entry.write_text("".join(f'import {{}} from "{path}";\n' for path in modules), encoding="utf-8")
        joined.write_text(assets.script(entry), encoding="utf-8")
        # A local may well share its name with something that its module does not import.
        return oxlint("--allow", "no-shadow", joined)


def main() -> int:
    modules = sorted(
        path for path in (ROOT / "precast_workers").rglob("*.js") if path.parent.name != "vendor"
    )
    return oxlint(*modules) or lint_joined(modules)


if __name__ == "__main__":
    sys.exit(main())

"""Where the compiled kernels lie. A read-only folder is read, and what it lacks goes to the next."""

import ast
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import llvmlite.binding
import numba
import numpy as np
import platformdirs

from precast_workers.engine.runtime.cache_pruning import mark_as_used, prune, prune_beside
from precast_workers.engine.runtime.fingerprint import fingerprint
from precast_workers.model.disk import draft_in, try_writing

#: These change how numba compiles, which no kernel's names show. A lint keeps other files from doing so.
_COMPILER = ("compiled.py", "lanes.py", "kernel_cache.py", "pieces.py")
_APP_NAME = "precast-workers"


def _code_of(name: str) -> str:
    tree = ast.parse(Path(__file__).with_name(name).read_bytes())
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node, False):
            del node.body[0]
    return ast.dump(tree)


def _folder_name() -> str:
    """One for each compiler and processor."""
    processor = numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
    return f"kernels-{fingerprint(processor, versions, *map(_code_of, _COMPILER))[:16]}"


FOLDER_NAME = _folder_name()


def copies(name: str) -> Iterator[bytes]:
    """The contents of each file of this name, as far as the first folder that can be written."""
    for folder in _folders():
        prune_beside(folder)
        with suppress(OSError):
            data = (folder / name).read_bytes()
            mark_as_used(folder / name)
            yield data
        if _is_writable(folder):
            return


def store(name: str, data: bytes) -> None:
    if folder := writable_folder():
        prune(folder)
        with suppress(OSError), draft_in(folder, data) as draft:  # On a full disk the kernel still runs.
            draft.replace(folder / name)


def writable_folder() -> Path | None:
    return next(filter(_is_writable, _folders()), None)


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, FOLDER_NAME)
    with suppress(RuntimeError):  # For a user who has no home folder.
        yield platformdirs.user_cache_path(_APP_NAME) / FOLDER_NAME
    with suppress(OSError):
        yield _private_temporary_folder() / FOLDER_NAME


def _private_temporary_folder() -> Path:
    """A kernel is code, so nobody else may be able to put one there."""
    if sys.platform == "win32":  # Each user has a temporary folder.
        return Path(tempfile.gettempdir(), _APP_NAME)
    folder = Path(tempfile.gettempdir(), f"{_APP_NAME}-{os.geteuid()}")
    folder.mkdir(0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.geteuid() or found.st_mode & 0o022:
        raise PermissionError(f"{folder} is not private")
    return folder


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        try_writing(folder, 1)
        return True
    return False

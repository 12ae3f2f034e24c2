"""The compiled kernels on disk: a file for each, named after its fingerprint and ending in a checksum.

Numba's own cache misses changes in what a kernel inlines, runs a damaged file, fails on a full disk, and lets
two writers give one name to different kernels. Its public locators change none of the last three.
"""

import ast
import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

import llvmlite.binding
import numba
import numpy as np
import platformdirs
from numba.core import caching, compiler, serialize

from precast_workers.engine.runtime.fingerprint import fingerprint

#: These change how numba compiles, which no kernel's names show. A lint keeps other files from doing so.
_COMPILER = ("compiled.py", "lanes.py", "kernel_cache.py", "pieces.py")
_DIGEST_BYTES = hashlib.sha256().digest_size


def _code_of(name: str) -> str:
    tree = ast.parse(Path(__file__).with_name(name).read_bytes())
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node, False):
            del node.body[0]
    return ast.dump(tree)


def _cache_folder() -> Path | None:
    """A writable folder for this compiler and processor; None if there is none."""
    processor = numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
    name = f"kernels-{fingerprint(processor, versions, *map(_code_of, _COMPILER))[:16]}"
    try:
        folder = Path(
            os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("precast-workers"), name
        )
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):  # The latter for a user who has no home folder.
        return None
    return folder


CACHE_FOLDER = _cache_folder()


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """Takes the place of a dispatcher's private `_cache`. A damaged file counts as missing."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._function, self._folder = function, folder

    def _file(self, signature: Any, codegen: Any) -> Path:
        name = f"{self._function.__module__.rpartition('.')[2]}.{self._function.__name__}"
        return (
            self._folder / f"{name}-{fingerprint(self._function, signature, codegen.magic_tuple())[:32]}.nbc"
        )

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        try:
            stored = self._file(signature, context.codegen()).read_bytes()
        except OSError:
            return None
        data, digest = stored[:-_DIGEST_BYTES], stored[-_DIGEST_BYTES:]
        if hashlib.sha256(data).digest() != digest:
            return None
        return compiler.CompileResult._rebuild(context, *pickle.loads(data))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # Addresses that are valid only in this process.
            return
        data, draft = serialize.dumps(compiled._reduce()), self._folder / f"{uuid4().hex}.tmp"
        with suppress(OSError):  # On a full disk the kernel still runs.
            self._folder.mkdir(parents=True, exist_ok=True)
            try:
                draft.write_bytes(data + hashlib.sha256(data).digest())
                draft.replace(self._file(signature, compiled.codegen))
            finally:
                draft.unlink(missing_ok=True)

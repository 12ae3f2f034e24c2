"""The compiled kernels on disk: a file for each, named after its fingerprint and ending in a checksum.

Numba's own cache misses changes in what a kernel inlines, runs a damaged file, fails on a full disk, and lets
two writers give one name to different kernels. Its public locators change none of the last three.
"""

import hashlib
import pickle
from collections.abc import Callable
from typing import Any

from numba.core import caching, compiler, serialize

from precast_workers.engine.runtime.cache_folders import copies, store
from precast_workers.engine.runtime.fingerprint import fingerprint

_DIGEST_BYTES = hashlib.sha256().digest_size


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """Takes the place of a dispatcher's private `_cache`. A damaged file counts as missing."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def _file_name(self, signature: Any, codegen: Any) -> str:
        name = f"{self._function.__module__.rpartition('.')[2]}.{self._function.__name__}"
        return f"{name}-{fingerprint(self._function, signature, codegen.magic_tuple())[:32]}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        for stored in copies(self._file_name(signature, context.codegen())):
            data, digest = stored[:-_DIGEST_BYTES], stored[-_DIGEST_BYTES:]
            if hashlib.sha256(data).digest() == digest:
                return compiler.CompileResult._rebuild(context, *pickle.loads(data))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:  # Addresses that are valid only in this process.
            data = serialize.dumps(compiled._reduce())
            store(self._file_name(signature, compiled.codegen), data + hashlib.sha256(data).digest())

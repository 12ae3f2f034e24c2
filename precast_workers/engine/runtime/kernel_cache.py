"""The compiled kernels on disk. A file that is damaged counts as missing, and is written anew."""

import hashlib
import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from pickle import loads
from typing import Any

import numba
import platformdirs
from llvmlite import binding
from numba.core.caching import IndexDataCacheFile

_DIGEST_BYTES = hashlib.sha256().digest_size


def _cache_folder() -> Path | None:
    """A writable folder for this engine, compiler and processor; None if there is none.

    Numba only notices changes in a kernel's own file, not in what it inlines, so the name depends on the
    whole engine's source. Machines of different kinds that share a cache never write the same file.
    """
    source = b"".join(path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    processor = numba.config.CPU_NAME or binding.get_host_cpu_name()
    machine = f"{processor} {numba.__version__} {sys.implementation.cache_tag}".encode()
    try:
        root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("precast-workers")
        folder = Path(root) / f"kernels-{hashlib.sha256(source + machine).hexdigest()[:16]}"
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):  # The latter for a user who has no home folder.
        return None
    return folder


CACHE_FOLDER = _cache_folder()


def check_cache_of(dispatcher: Any) -> None:
    """Numba trusts its files: a short one raises, and one with wrong bytes is run as machine code."""
    cache = dispatcher._cache
    cache._cache_file = _CheckedFiles(cache.cache_path, cache._impl.filename_base, source_stamp=None)


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Each file ends with its checksum. A kernel's also has its key, since two writers may pick one name."""

    def save(self, key: object, data: object) -> None:
        with suppress(OSError):  # On a full disk the kernel still runs.
            super().save(key, (key, data))

    def load(self, key: object) -> object:
        stored = super().load(key)
        return stored[1] if stored and stored[0] == key else None

    def _load_index(self) -> Any:
        return _read(self._index_path) or {}

    def _save_index(self, overloads: object) -> None:
        self._save_data(self._index_name, overloads)

    def _load_data(self, name: str) -> Any:
        return _read(self._data_path(name))

    def _dump(self, value: object) -> bytes:
        data = super()._dump(value)
        return data + hashlib.sha256(data).digest()


def _read(file: str) -> Any:
    try:
        stored = Path(file).read_bytes()
    except OSError:
        return None
    data, digest = stored[:-_DIGEST_BYTES], stored[-_DIGEST_BYTES:]
    return loads(data) if hashlib.sha256(data).digest() == digest else None

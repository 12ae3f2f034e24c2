"""The private files in which `precast up` keeps its password and leaves its URL for clients."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from precast_workers.cluster.store.broker import Broker, broker_url_file


def server_password(folder: Path) -> str:
    """The same each time, so that clients and added workers outlast a restart."""
    file = folder / "password"
    if not (file.exists() and file.read_text().strip()):
        _write_private(file, secrets.token_hex(24))
    return file.read_text().strip()


@contextmanager
def published_url(broker: Broker, folder: Path) -> Iterator[tuple[Path, bool]]:
    """Yields the file in `folder` that has the URL, and whether clients find the cluster without it."""
    own, is_found = folder / "broker-url", False
    _write_private(own, broker.celery_url)
    with suppress(OSError):
        broker_url_file().parent.mkdir(0o700, parents=True, exist_ok=True)
        _write_private(broker_url_file(), broker.celery_url)
        is_found = True
    try:
        yield own, is_found
    finally:
        with suppress(OSError):
            if broker_url_file().read_text() == broker.celery_url:
                broker_url_file().unlink()


def _write_private(file: Path, text: str) -> None:
    """Readable by its owner alone, and never seen half written."""
    draft = file.with_name(f".{file.name}.new")
    draft.unlink(missing_ok=True)
    draft.touch(0o600, exist_ok=False)
    draft.write_text(text, encoding="utf-8")
    draft.replace(file)

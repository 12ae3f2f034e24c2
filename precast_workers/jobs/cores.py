"""How many cores this process may use."""

import os
from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from pathlib import Path


def available_cores(root: Path = Path("/")) -> int:
    """A container sees all of its machine's cores, whatever its CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *map(ceil, _quotas(root))])


def _quotas(root: Path) -> Iterator[float]:
    """In cores. That of a parent group binds too. The two kinds of file are of cgroup v2 and v1."""
    for group in _cpu_groups(root):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # No limit is "max" in one kind, and -1 in the other.
                quota, period = map(int, " ".join((group / name).read_text() for name in names).split())
                if quota > 0 and period > 0:
                    yield quota / period


def _cpu_groups(root: Path) -> Iterator[Path]:
    """Where this process's groups may be. A container often has its own mounted as the topmost."""
    own = {Path()}
    with suppress(OSError, ValueError):
        for line in os.fsdecode((root / "proc/self/cgroup").read_bytes()).splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = Path(path.lstrip("/"))
                own |= {group, *group.parents}
    for mount in ("", "cpu", "cpu,cpuacct"):
        yield from (root / "sys/fs/cgroup" / mount / group for group in own)

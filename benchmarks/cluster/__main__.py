import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.cluster import capacity, downloads, namespaces, pages, scaling, uploads, volume
from benchmarks.cluster.soak import faults, run as soak


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.cluster")
    commands = parser.add_subparsers(dest="name", required=True)
    runs = {
        "soak": soak.run,
        "scaling": scaling.speedup,
        "pools": scaling.pools,
        "recovery": scaling.recovery,
        "failover": scaling.failover,
        "volume": volume.run,
        "capacity": capacity.run,
        "uploads": uploads.run,
        "downloads": downloads.run,
        "pages": pages.run,
    }
    for name, run in runs.items():
        command = commands.add_parser(name, help=run.__doc__)
        command.add_argument(
            "--server", metavar="BINARY", help="such as redis-server (default: the embedded one)"
        )
        if name == "downloads":
            command.add_argument("--pieces", type=int, default=20_000)
            command.add_argument("--at-once", type=int, default=2, help="so many workbooks")
        if name == "soak":
            command.add_argument("--seed", type=int, default=1)
            command.add_argument("--jobs", type=int, default=100, help="at least this many")
            command.add_argument("--faults", type=int, default=50)
            hosts = command.add_mutually_exclusive_group()
            hosts.add_argument("--namespaces", action="store_true", help="needs root, iproute2 and nftables")
            hosts.add_argument("--sentinels", action="store_true", help="with a replica, and failovers")
    arguments = parser.parse_args()
    if getattr(arguments, "namespaces", False) and not namespaces.inside():
        return namespaces.run_inside(
            [sys.executable, "-m", "benchmarks.cluster", *sys.argv[1:]], faults.WORKERS
        )
    with tempfile.TemporaryDirectory() as folder:
        return runs[arguments.name](Path(folder), arguments)


sys.exit(main())

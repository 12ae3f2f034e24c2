"""Commands that run a cluster's processes: up, worker and flower."""

import os
import signal
import socket
import sys
from collections.abc import Sequence
from pathlib import Path
from threading import Event
from typing import Annotated, NoReturn

import typer

from precast_workers.cli import options as shared
from precast_workers.cli.output import notice
from precast_workers.cluster.settings import Settings
from precast_workers.model.messages.errors import PrecastError


def up(
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Cores to use (default: all).")
    ] = None,
    port: Annotated[int | None, typer.Option(metavar="P", help="The server's port (default 6390).")] = None,
    flower_port: Annotated[
        int | None, typer.Option(metavar="P", help="Flower's port (default 5555).")
    ] = None,
    data: Annotated[Path | None, typer.Option(metavar="DIR", help="Where jobs are kept.")] = None,
    config: shared.Config = None,
) -> None:
    """Run a server, workers and Flower on this machine until Ctrl-C. Jobs outlast a restart."""
    settings = _settings(
        config, concurrency=workers, server_port=port, flower_port=flower_port, data_dir=data
    )
    from precast_workers.cluster.launch.persistent import run_cluster
    from precast_workers.web.serving.access import access_options

    access_options(settings)  # Refuses an open Flower before anything is started.
    stop = Event()

    def stop_gently(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        # Under nohup, a hang-up stays ignored.
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, stop_gently)
    run_cluster(settings, stop, on_ready=lambda text: print(text, flush=True), notify=notice)


def worker(
    concurrency: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="Slices at once (default: one per core, within any CPU quota)."
        ),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Start nothing; exit 0 if this host has a live worker.")
    ] = False,
    broker: shared.Broker = None,
    config: shared.Config = None,
) -> None:
    """Work for a cluster. SIGTERM or Ctrl-C finishes the running slices first."""
    settings = _settings(config, broker_url=broker, concurrency=concurrency)
    from precast_workers.cluster.client import Client
    from precast_workers.cluster.launch.processes import WORKER

    with Client(settings=settings) as client:
        client.require_fit_server()
        hosts = {worker.host for worker in client.overview().workers}
    if not check:
        notice("Starting a worker; Ctrl-C stops it.")
        _exec(WORKER, settings)
    if socket.gethostname() not in hosts:
        raise PrecastError(f"no worker on {socket.gethostname()} is alive and able to take work")


def flower(
    port: Annotated[int | None, typer.Option(metavar="P", help="Default: 5555.")] = None,
    address: Annotated[
        str | None,
        typer.Option(metavar="IP", help="Default: 127.0.0.1. Any other needs PRECAST_FLOWER_BASIC_AUTH."),
    ] = None,
    broker: shared.Broker = None,
    config: shared.Config = None,
) -> None:
    """Serve Flower, with pages for the cluster's jobs."""
    settings = _settings(config, broker_url=broker, flower_port=port, flower_address=address)
    from precast_workers.cluster.launch.processes import FLOWER

    _exec(FLOWER, settings)


def _settings(config: Path | None, **flags: object) -> Settings:
    if os.name != "posix":
        raise PrecastError("a cluster's own processes need Linux or macOS; its clients run anywhere")
    return Settings.load(config, **flags)


def _exec(command: Sequence[str], settings: Settings) -> NoReturn:
    """Replacing this process also takes a password given by --broker out of the process list."""
    sys.stdout.flush()
    os.execve(command[0], list(command), settings.environment())


COMMANDS = [up, worker, flower]

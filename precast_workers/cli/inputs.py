"""From a command's arguments to what the API takes."""

from pathlib import Path
from typing import Any

from precast_workers.api.from_job import in_its_chain
from precast_workers.api.reading import open_running
from precast_workers.api.requests import ReplanRequest, arguments_of, read_options, sharing_sheet
from precast_workers.cli.output import notice
from precast_workers.files.options import ReadContext, ReadOptions
from precast_workers.files.readers.instances import read_instance_and_result
from precast_workers.files.readers.typed_options import split_ids
from precast_workers.model.casts.result import CastResult
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.plan import Sequences
from precast_workers.model.line.result import Result, instance_of
from precast_workers.model.messages.errors import InputError, PrecastError
from precast_workers.model.messages.message import warning


def read_file(file: Path, flags: dict[str, Any]) -> tuple[Instance, Result | None]:
    """The instance, and the result if the file is one."""
    return read_instance_and_result(ReadContext(str(file), read_options(flags), notice), flags["plant"])


def read_request(
    file: Path, broker: str | None, flags: dict[str, Any]
) -> tuple[Result | CastResult | Instance, Any, ReadOptions]:
    """What is running, the request that the flags fill, and how to read its files.

    The request has the plant file only if that is new.
    """
    plan, sequence = flags["plan"], flags["sequence"]
    options = sharing_sheet(read_options(flags), flags, file)
    if plan and sequence:
        raise InputError("give --plan or --sequence, not both")
    running, plant = open_running(file, plan, broker, flags["plant"], options, notice)
    if not (isinstance(running, Result | CastResult) or sequence):
        raise InputError("say which plan is running: --plan RESULT, --plan JOB or --sequence IDS")
    instance = running.instance if isinstance(running, CastResult) else instance_of(running)
    request = flags | {"plant": plant, "sequence": sequence or None}
    if sequence and isinstance(instance, Instance):
        request["sequence"] = read_sequences(instance, sequence)
    for name in (name for name, own in arguments_of(ReplanRequest).items() if own.kind == "ids"):
        request[name] = [id_ for text in flags.get(name) or () for id_ in split_ids(text, instance.by_id)]
    if isinstance(running, Result | CastResult) and running.job_id:
        running, request = _on_the_cluster(running, request, broker)
    return running, request, options


def _on_the_cluster(
    running: Result | CastResult, request: dict[str, Any], broker: str | None
) -> tuple[Result | CastResult, Any]:
    """A job's result file needs no cluster, but its chain may have gone on there."""
    from precast_workers.cluster.client import Client
    from precast_workers.cluster.store.errors import StoreError

    try:
        client = Client(broker)
    except PrecastError:  # None is named, and `precast up` has not run.
        return running, request
    try:
        with client:
            return in_its_chain(client, running, request, notice)
    except StoreError as error:
        notice(warning("the floor's taps and any later replans are left out: ", error))
        return running, request


def running_file(file: Path, flags: dict[str, Any]) -> Path:
    return Path(plan) if (plan := flags["plan"]) and Path(plan).is_file() else file


def read_holds(texts: list[str], instance: Instance) -> dict[str, float | str]:
    """Reads `W1=48,W2=2027-03-04T07:00`. An id may hold an equals sign, which no moment does."""
    holds: dict[str, float | str] = {}
    for text in texts:
        whole = text.rpartition("=")[0] in instance.by_id
        for entry in [text] if whole else split_ids(text, ()):
            id_, _, when = (part.strip() for part in entry.rpartition("="))
            if not (id_ and when):
                raise InputError(
                    f"--held-until {entry}: give an id and a moment, as in W1=48 or W1=2027-03-04T07:00"
                )
            if id_ in holds:
                raise InputError(f"--held-until: component {id_!r} is given twice")
            holds[id_] = when
    return holds


def read_sequences(instance: Instance, texts: list[str]) -> Sequences:
    """Reads `4,6,2`, or `north=4,6` once per plant."""
    names = [plant.name for plant in instance.plants]
    sequences: Sequences = {}
    for text in texts:
        ids = split_ids(text, instance.by_id)
        name = max((name for name in names if text.startswith(f"{name}=")), key=len, default=None)
        if len(names) == 1 and (not ids or ids[0] in instance.by_id or "=" not in ids[0]):
            name = names[0]
        elif name is not None or "=" in text:
            name = name or text.partition("=")[0]
            ids = split_ids(text[len(name) + 1 :], instance.by_id)
        else:
            raise InputError(
                f"--sequence: there are {len(names)} plants, so name each, as in {names[0]}={text[:30]}"
            )
        if name in sequences:
            raise InputError(f"--sequence: plant {name!r} is given twice")
        sequences[name] = ids
    return sequences

"""Lists of ids on the command line."""

from precast_workers.files.typed_options import split_ids
from precast_workers.model.errors import InputError
from precast_workers.model.instance import Instance
from precast_workers.model.plan import Sequences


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

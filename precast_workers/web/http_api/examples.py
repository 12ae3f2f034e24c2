"""The bodies that the description shows. Those that follow a job fit the new job of the same kind."""

import json
from typing import Any

from precast_workers.files.export.examples import example_file

LINE, CASTS = "a line plan", "a cast plan"
_SEARCH = {"search": {"evaluations": 100_000}}


def _wall(id_: str, length: float, **keys: object) -> dict[str, Any]:
    return {"id": id_, "carrier": "table", "length": length, "width": 2.7, "uses": {"labour": 6}, **keys}


_WORKS = {
    "format": 3,
    "name": "synthetic works",
    "start": "2027-03-01T07:00",
    "plants": [
        {
            "calendar": {"workdays": ["mon", "tue", "wed", "thu", "fri"]},
            "carriers": {"table": {"count": 2, "length": 12, "width": 4, "gap": 0.3, "cost": 150}},
            "daily_limits": {"labour": 18},
        }
    ],
    "components": [
        _wall(f"W{number}", length, erection="Quay", load=f"Quay {load}", due=f"2027-03-0{2 * load}")
        for number, (length, load) in enumerate([(5.2, 1), (6.1, 1), (4.4, 2), (7, 2), (5.5, 4), (3, 4)], 1)
    ],
}
_MORNING = {
    "at": "2027-03-02",
    "progress": [{"id": "W1", "cast_on": "2027-03-01"}, {"id": "W2", "cast_on": None}],
    "pin": ["W5=2027-03-04 table 2"],
    "shift": ["Quay=+1"],
    "carrier_down": ["table 1=2027-03-03"],
    "limit": ["labour=12@2027-03-04"],
}


def example_bodies() -> dict[str, dict[str, dict[str, Any]]]:
    """By operation, and by kind of plan."""
    paper, rush = (json.loads(example_file(name)) for name in ("paper.json", "paper-rush.json"))
    added = {"at": 2.5, "pick": 1, "add": rush["components"]}
    queueing: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
        "queueJob": ({"instance": paper}, {"instance": _WORKS}),
        "queueReplan": (added | {"max_moves": 5}, _MORNING),
        "queuePromise": (added, {"at": "2027-03-02", "add": [_wall("E1", 5), _wall("E2", 6)]}),
        "queueWhatIf": ({"try": ["moulds.A=3"]}, {"try": ["carriers.table.count=3"]}),
    }
    bodies = {name: {LINE: line | _SEARCH, CASTS: own | _SEARCH} for name, (line, own) in queueing.items()}
    return bodies | {
        "takeOffer": {LINE: {"delivery": "safe"}, CASTS: {"delivery": "2027-03-09"}},
        "markRunning": {LINE: {"pick": 1}, CASTS: {"pick": 1, "name": "North works"}},
    }

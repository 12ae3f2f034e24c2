"""An instance whose hour 0 is moved, while its dates stay where they are."""

from datetime import datetime, timedelta
from typing import Any

from precast_workers.model.rules.registry import RULES


def hours_between(old: datetime, new: datetime) -> float:
    """What has to be added to an hour that counts from `old`."""
    return (old - new) / timedelta(hours=1)


def shifted_component(row: Any, hours: float) -> dict[str, Any]:
    """A release at hour 0 is no date, and stays."""
    moved = {key: row[key] + hours for key in ("due", "release") if type(row.get(key)) in (int, float)}
    if "release" in moved:
        moved["release"] = max(moved["release"], 0) if row["release"] else 0
    return {**row, **moved}


def shifted_plant(plant: dict[str, Any], hours: float) -> dict[str, Any]:
    """`plant` is a plant's whole dump."""
    return plant | {
        rule.key: [row | {key: row[key] + hours for key in rule.dated_keys} for row in plant[rule.key]]
        for rule in RULES
        if rule.dated_keys
    }

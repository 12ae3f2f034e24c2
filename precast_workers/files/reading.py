"""Reads instances, orders and results."""

import json
import tomllib
from pathlib import Path
from typing import Any

from precast_workers.files.options import Notify, ReadOptions, silently
from precast_workers.model.errors import InputError
from precast_workers.model.instance import Instance
from precast_workers.model.orders import Orders
from precast_workers.model.parsing import parse_instance
from precast_workers.model.result import Result, parse_result

_DETECT = ReadOptions()


def _load(path: str | Path) -> Any:
    try:
        text = Path(path).read_text("utf-8-sig")
        return tomllib.loads(text) if Path(path).suffix == ".toml" else json.loads(text)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None


def read_instance(
    path: str | Path,
    *,
    plant: str | Path | None = None,
    options: ReadOptions = _DETECT,
    notify: Notify = silently,
) -> Instance:
    data = _load(path)
    data = data.get("instance", data) | (_load(plant) if plant else {})
    return parse_instance({"name": Path(path).stem} | data, str(path))


def read_orders(
    path: str | Path,
    instance: Instance,
    *,
    partial: bool = False,
    options: ReadOptions = _DETECT,
    notify: Notify = silently,
) -> Orders:
    return Orders(_load(path)["components"], str(path))


def read_result(path: str | Path) -> Result:
    return parse_result(_load(path), str(path))

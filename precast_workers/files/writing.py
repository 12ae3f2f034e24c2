"""Writes a result's files."""

from pathlib import Path

from precast_workers.files.folders import prepare_folder, write_atomically
from precast_workers.model.result import Plan, Result


def write_schedule(result: Result, folder: str | Path, plan: Plan) -> list[Path]:
    prepare_folder(folder)
    path = Path(folder) / "result.json"
    write_atomically(path, result.to_json().encode())
    return [path]

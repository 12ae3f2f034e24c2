"""Reading and writing: JSON, TOML, tables, workbooks and benchmark files."""

from precast_workers.files.folders import prepare_folder, write_atomically
from precast_workers.files.options import Notify, ReadOptions
from precast_workers.files.reading import read_instance, read_orders, read_result
from precast_workers.files.writing import write_schedule

__all__ = [
    "Notify",
    "ReadOptions",
    "prepare_folder",
    "read_instance",
    "read_orders",
    "read_result",
    "write_atomically",
    "write_schedule",
]

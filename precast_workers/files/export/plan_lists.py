"""A plan's workbook and CSV lists, and the end of those that an earlier plan left in the folder."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from precast_workers.files.containers.detection import is_input
from precast_workers.files.export.atomic_write import File
from precast_workers.files.export.sheet_writer import AddMore, OutputSheet, write_csv, write_workbook

#: How the lists of either kind of plan begin, by title. Both kinds have a Front.
_BEGINNINGS: dict[str, str | tuple[str, ...]] = {
    "Sequence": "plant,position,component,mould,site,start,end,",
    "Timetable": "plant,position,component,stage,start,end,",
    "Work list": "plant,day,station,from,to,component,",
    "Plants": "plant,components,late,makespan (h),",
    "Daily use": "plant,day,resource,used,limit,left,components,put off",
    "Held back": "plant,position,component,held until,held until (h),",
    "Cast days": "plant,cast,day,fits its day,",
    "Risk": "plant,position,component,delivery,due,to spare (h),",
    "Moves": "plant,component,goes before,instruction",
    "Changes": ("component,change,plant before,plant,position before,", "day,instruction,change,pieces,"),
    "Casts": "plant,day,carrier,number,piece,length (m),width (m),x (m),",
    "Loads": "load,plant,site,erection,pieces,weight (t),ready,leaves,",
    "Days": "plant,day,casts on carriers,pieces,resource,",
    "Held": "piece,load,due,release by,note",
}


def list_files(sheets: Sequence[OutputSheet], folder: Path, add_more: AddMore = None) -> Iterator[File]:
    yield "schedule.xlsx", partial(write_workbook, sheets, add_more)
    yield from ((_csv_name(sheet.title), partial(write_csv, sheet)) for sheet in sheets)
    for title in sorted(_BEGINNINGS.keys() - {sheet.title for sheet in sheets}):
        if _is_earlier_list(folder / _csv_name(title), _BEGINNINGS[title]):
            yield _csv_name(title), None


def _csv_name(title: str) -> str:
    return f"{title.lower().replace(' ', '-')}.csv"


def _is_earlier_list(path: Path, beginning: str | tuple[str, ...]) -> bool:
    """It would pass for this plan's. A user's own file of that name stays, and so does an input."""
    with suppress(OSError):
        text = path.read_bytes().decode(errors="replace")
        return text.startswith("\ufeff") and text.startswith(beginning, 1) and not is_input(path)
    return False

"""A pandas DataFrame, known by its methods alone."""

from collections.abc import Mapping
from typing import Any


def is_frame(given: object) -> bool:
    return all(hasattr(given, name) for name in ("columns", "to_csv", "to_dict", "isna"))


def frame_content(frame: Any) -> str | list[dict[str, Any]]:
    """Its rows, if it has cells like those of JSON, such as a list of hours. Otherwise it is a table."""
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(drop=set(frame.index.names) <= set(frame.columns))
    rows = [
        {str(key): _plain(value) for key, value in row.items() if not gaps[key]}
        for row, gaps in zip(frame.to_dict("records"), frame.isna().to_dict("records"), strict=True)
    ]
    if not any(isinstance(value, list | tuple | Mapping) for row in rows for value in row.values()):
        durations = frame.select_dtypes("timedelta")
        hours = {name: durations[name].dt.total_seconds().map("{} s".format, "ignore") for name in durations}
        table = frame.copy()
        for name, column in hours.items():
            table[name] = column
        return str(table.to_csv(index=False))
    for name in frame.select_dtypes("datetime"):
        # A frame has no dates without a time.
        if (frame[name].dropna() == frame[name].dropna().dt.normalize()).all():
            rows = [row | {name: row[name].date()} if name in row else row for row in rows]
    return rows


def _plain(value: Any) -> Any:
    if hasattr(value, "to_pydatetime"):
        return value.to_pydatetime()
    return value.tolist() if hasattr(value, "tolist") else value

"""The rows in which a planner picks a change. Each gives the text that its flag would take."""

from collections.abc import Callable, Iterator, Mapping
from typing import Literal, NamedTuple

from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import and_list
from precast_workers.web.forms.fields import LABELS, Form

Row = Mapping[str, str]
#: Of the part `state`: the absence is over.
_BACK = "now"


class Part(NamedTuple):
    name: str
    label: str
    #: A `choice` has the plant's own values, and a `piece` suggests them. A `day` is hours without a start.
    input: Literal["choice", "piece", "day", "date", "time", "number"]
    is_optional: bool = False
    #: Of a choice that is the same for all plants: its words, by value.
    fixed: Mapping[str, str] | None = None


class Offered(NamedTuple):
    """What the page needs of a `Picker`. Unlike that, it can be sent between processes."""

    field: str
    title: str
    parts: tuple[Part, ...]


class Picker(NamedTuple):
    #: The argument that it fills.
    field: str
    #: Of the button that adds a row.
    title: str
    parts: tuple[Part, ...]
    text: Callable[[Row], str]

    def rows(self, form: Form, name: str) -> Iterator[Row]:
        """A row that is begun is never skipped."""
        columns = [form.texts(f"{name}.{part.name}") for part in self.parts]
        if len(set(map(len, columns))) > 1:
            raise InputError(f"the form cannot be read: a row of {LABELS[self.field]} lacks a field")
        for values in zip(*columns, strict=True):
            row = {part.name: value for part, value in zip(self.parts, values, strict=True)}
            needed = self.parts[:1] if row.get("state") == _BACK else self.parts
            if empty := [f"“{part.label}”" for part in needed if not (row[part.name] or part.is_optional)]:
                raise InputError(f"{LABELS[self.field]}: fill in {and_list(empty)}, or remove the row")
            yield row


def _absence(row: Row) -> str:
    if row["state"] == _BACK:
        return f"{row['what']}={_BACK}"
    until = _joined("T", row["until"], row.get("time"))
    return f"{row['what']}={_joined('/', row.get('from'), until)}"


def _extra_shift(row: Row) -> str:
    if bool(row.get("from")) != bool(row.get("to")):
        raise InputError(f"{LABELS['extra_shift']}: fill in both “From” and “To”, or neither")
    return _joined("=", row["plant"] + row["day"], _joined("-", row.get("from"), row.get("to")))


def _pin(row: Row) -> str:
    if not (slot := _joined(" ", row["day"], row["carrier"])):
        raise InputError(f"{LABELS['pin']}: choose a day or a carrier for {row['piece']!r}")
    return f"{row['piece']}={slot}"


def _joined(sign: str, *texts: str | None) -> str:
    return sign.join(filter(None, texts))


def _state(words: str) -> Part:
    return Part("state", "It is", "choice", is_optional=True, fixed={"": words, _BACK: "back now"})


_PLANT, _DAY = Part("plant", "Plant", "choice", is_optional=True), Part("day", "Day", "date")
_MOULD, _LAST_DAY = Part("what", "Mould", "choice"), Part("until", "Last day", "date")
_UNTIL = Part("until", "Until", "day"), Part("time", "At (empty: all that day)", "time", is_optional=True)
_HOURS = Part("from", "From", "time"), Part("to", "To", "time")

LINE_CHANGES = {
    "station_down": Picker(
        "station_down", "Station down", (Part("what", "Station", "choice"), _state("down"), *_UNTIL), _absence
    ),
    "mould_away": Picker("mould_away", "Mould away", (_MOULD, _state("away"), *_UNTIL), _absence),
    "extra_shift": Picker(
        "extra_shift",
        "Extra shift",
        (
            _PLANT,
            _DAY,
            Part("from", "From (empty: as usual)", "time", is_optional=True),
            Part("to", "To", "time", is_optional=True),
        ),
        _extra_shift,
    ),
}
CAST_CHANGES = {
    "carrier_down": Picker(
        "carrier_down",
        "Carrier down",
        (
            Part("what", "Carrier", "choice"),
            _state("down"),
            Part("from", "First day (empty: at once)", "date", is_optional=True),
            _LAST_DAY,
        ),
        _absence,
    ),
    "mould_away": Picker("mould_away", "Mould away", (_MOULD, _state("away"), _LAST_DAY), _absence),
    "extra_shift": Picker("extra_shift", "Extra working day", (_PLANT, _DAY), _extra_shift),
    "limit": Picker(
        "limit",
        "Other daily limit",
        (
            Part("what", "Limit of", "choice"),
            Part("amount", "Amount", "number"),
            _DAY,
            Part("until", "Last day (empty: that day)", "date", is_optional=True),
        ),
        lambda row: f"{row['what']}={row['amount']}@{_joined('/', row['day'], row['until'])}",
    ),
    "shift": Picker(
        "shift",
        "Site delay",
        (
            Part("what", "Site", "choice"),
            Part("days", "Days", "number"),
            Part("way", "It is due", "choice", fixed={"+": "later", "-": "sooner"}),
        ),
        lambda row: f"{row['what']}={row['way']}{row['days']}",
    ),
    "pin": Picker(
        "pin",
        "Pin a piece",
        (
            Part("piece", "Piece or mark", "piece"),
            Part("day", "Day (empty: any)", "date", is_optional=True),
            Part("carrier", "Carrier", "choice", is_optional=True),
        ),
        _pin,
    ),
    "unpin": Picker("unpin", "Lift a pin", (Part("what", "Piece", "choice"),), lambda row: row["what"]),
}

_NUMBER = Picker(
    "changes",
    "More or fewer of something",
    (Part("what", "Change", "choice"), Part("amount", "New number", "number")),
    lambda row: f"{row['what']}={row['amount']}",
)
_WEEKDAY = Part("weekday", "Weekday", "choice")


def _work(row: Row) -> str:
    """A cast plan counts no hours, so any shift opens a day."""
    days = f"dates.{row['day']}" if "day" in row else f"weekdays.{row['weekday']}"
    return f"{row['plant']}calendar.{days}={row.get('from', '07:00')}-{row.get('to', '15:00')}"


def _trials(*hours: Part) -> dict[str, Picker]:
    return {
        "try_number": _NUMBER,
        "try_day": Picker("changes", "Work on a date", (_PLANT, _DAY, *hours), _work),
        "try_weekday": Picker("changes", "Work on a weekday", (_PLANT, _WEEKDAY, *hours), _work),
    }


LINE_TRIALS, CAST_TRIALS = _trials(*_HOURS), _trials()

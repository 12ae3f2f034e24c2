"""What a replan is asked. Flags, Python, forms and HTTP all fill these, and None means the default.

A new argument needs a field here, which `replanning` reads, and its flag. The HTTP API takes it by its kind,
and so does the form once it has a label and an input.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import wraps
from os import PathLike, fspath
from typing import Annotated, Any, Literal, NamedTuple, ParamSpec, TypedDict, TypeVar, get_args

from precast_workers.files.options import Columns, DateOrderName, DecimalMarkName, ReadOptions
from precast_workers.files.orders.sheet_choice import is_sheet_of_one_among_several
from precast_workers.files.readers.typed_options import Pairs, When
from precast_workers.model.line.plan import SequencesLike
from precast_workers.model.orders.order import FinishedRows

FilePath = str | PathLike[str]
#: A file, or its rows as dicts or as a DataFrame.
RowsLike = FilePath | Iterable[Mapping[str, Any]]
Ids = str | Iterable[str | int]
Kind = Literal[
    "moment",
    "plan",
    "sequence",
    "plant",
    "progress",
    "components",
    "updates",
    "ids",
    "pairs",
    "count",
    "hours",
]
_ORDERS = ("components", "updates")
_P = ParamSpec("_P")
_R = TypeVar("_R")


class Argument(NamedTuple):
    """Tells a front end how to take a field."""

    kind: Kind
    about: str | None = None
    example: str | None = None


_AT = "Hours, or a local date such as 2027-03-02T10:30. What began before it stays."
_PICK = (
    "The running plan: its number, or fastest, balanced, recommended, cheapest or idle. By default the "
    "one that is marked as running, or else the one with the most idle time."
)


class _At(TypedDict):
    at: Annotated[When, Argument("moment", _AT)]


class PlanAt(_At, total=False):
    """The running plan, and the moment at which it is looked at."""

    pick: Annotated[int | str | None, Argument("plan", _PICK)]
    sequence: Annotated[SequencesLike | None, Argument("sequence")]


class _Situation(PlanAt, total=False):
    progress: Annotated[
        RowsLike | None, Argument("progress", "What really happened. Without it, the plan was followed.")
    ]
    max_moves: Annotated[
        int | None, Argument("count", "Move at most so many of the running plan's components.")
    ]
    freeze: Annotated[float, Argument("hours", "Also keep what starts within so many hours.")]


class CastChanges(TypedDict, total=False):
    """What only a cast plan takes."""

    pin: Annotated[Pairs | None, Argument("pairs", "Fix a piece's day or carrier.", "W1=2027-03-04 table 2")]
    unpin: Annotated[Ids | None, Argument("ids", "Lift these pieces' pins.")]
    shift: Annotated[Pairs | None, Argument("pairs", "Move an erection's due dates by days.", "Quay=+7")]
    carrier_down: Annotated[Pairs | None, Argument("pairs", example="table 2=2027-03-08")]
    limit: Annotated[Pairs | None, Argument("pairs", "A day's limit.", "labour=150@2027-03-04")]


class Morning(_Situation, CastChanges, total=False):
    """What has changed in the orders and the plant, for a replan and for a promise alike."""

    drop: Annotated[Ids, Argument("ids", "Cancelled components or piece marks.")]
    update: Annotated[RowsLike, Argument("updates")]
    book: Annotated[RowsLike | None, Argument("components", "Today's whole order book.")]
    recast: Annotated[Ids, Argument("ids", "These failed inspection, and are made again.")]
    plant: Annotated[FilePath | None, Argument("plant")]
    station_down: Annotated[Pairs, Argument("pairs", example="casting 2=2027-03-04T12:00")]
    mould_away: Annotated[Pairs, Argument("pairs", example="A=2027-03-05")]
    extra_shift: Annotated[Pairs, Argument("pairs", example="2027-03-06=07:00-12:00")]
    forget_before: Annotated[When | None, Argument("moment", "Leave out what was finished before then.")]


class PromiseRequest(Morning):
    add: Annotated[RowsLike, Argument("components", "The enquiry.")]


class ReplanRequest(Morning, total=False):
    add: Annotated[RowsLike, Argument("components", "Rush orders.")]


class CellOptions(TypedDict, total=False):
    """As for `read`; each is worked out from the file where it is None."""

    encoding: str | None
    date_order: DateOrderName | None
    decimal: DecimalMarkName | None


class FormatOptions(CellOptions, total=False):
    sheet: str | None
    columns: Columns | None
    finished_rows: FinishedRows | None


def arguments_of(request: type) -> dict[str, Argument]:
    return {name: hint.__metadata__[0] for name, hint in request.__annotations__.items()}


def read_options(given: Mapping[str, Any]) -> ReadOptions:
    return ReadOptions(**{name: given[name] for name in FormatOptions.__annotations__ if name in given})


def sharing_sheet(options: ReadOptions, request: Mapping[str, Any], *others: FilePath) -> ReadOptions:
    """One sheet is named for all the orders of a request, and for the `others` that are read with them."""
    tables = [request.get(name) for name, own in arguments_of(ReplanRequest).items() if own.kind in _ORDERS]
    files = [fspath(own) for own in (*tables, *others) if isinstance(own, str | PathLike)]
    return replace(options, shares_sheet=True) if is_sheet_of_one_among_several(files, options) else options


def with_keywords(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Makes the keys of `**arguments: Unpack[...]` parameters: `help` lists them, and no other is taken."""
    *own, rest = (given := inspect.signature(function)).parameters.values()
    (keys,) = get_args(rest.annotation)
    for name in keys.__annotations__:
        default = rest.empty if name in keys.__required_keys__ else None
        own.append(inspect.Parameter(name, rest.KEYWORD_ONLY, default=default))
    signature = given.replace(parameters=own)

    @wraps(function)
    def checked(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        signature.bind(*args, **kwargs)
        return function(*args, **kwargs)

    vars(checked)["__signature__"] = signature
    return checked

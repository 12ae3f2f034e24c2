"""Says in words how a cast plan's instance was read."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping

from precast_workers.model.calendars.calendar import WEEKDAYS
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.loads import Load
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.plant import Carrier, CastPlant
from precast_workers.model.messages.message import counted, some_of
from precast_workers.model.orders.order import Status, by_fate

#: Pieces, and loads.
_SHOWN = 5
_NAMED = 20


def cast_sizes(instance: CastInstance) -> str:
    sizes = {"piece": len(instance.to_cast), "load": len(instance.loads), "plant": len(instance.plants)}
    made = f", and {counted(len(instance.history.cast_of), 'piece')} cast already" if instance.history else ""
    return "a cast plan of " + ", ".join(counted(count, word) for word, count in sizes.items()) + made


def cast_facts(instance: CastInstance, hint: str = "") -> Iterator[tuple[str, str]]:
    """As `instance_facts` gives them for a line."""
    pieces, used = instance.to_cast, defaultdict[str, float](float)
    for piece in pieces:
        for name, amount in piece.uses.items():
            used[name] += amount
    yield "start", f"{instance.first_day:%a %Y-%m-%d}"
    if history := instance.history:
        made = f"{counted(len(history.cast_of), 'piece')} in {counted(len(history.casts), 'cast')}"
        yield "history", f"{made} before {history.at:%a %Y-%m-%d}; the pieces below are still to be cast"
    for plant in instance.plants:
        yield "plant", plant.name
        yield from (("", f"  {line}") for line in _plant_lines(plant))
    fates = Counter[Status](piece.status for piece in instance.components if piece.status != "open")
    facts = {
        "not planned": by_fate(fates + Counter(instance.left_out)),
        "norms": some_of(instance.norms or (), _NAMED),
        "as text": some_of(dict.fromkeys(name for piece in pieces for name in piece.labels or ()), 30),
        "by erection": _counts(piece.erection for piece in pieces),
        "by carrier": _counts(" or ".join(piece.carriers) or "none" for piece in pieces),
        "by mould": _counts(piece.mould for piece in pieces),
        "by family": _counts(piece.family for piece in pieces),
        "uses in all": _amounts(used),
        "truck": f"{instance.truck.weight:g} t" if instance.truck else "",
    }
    yield from ((label, text) for label, text in facts.items() if text)
    yield from _first("loads", list(map(_load_line, instance.loads[:_SHOWN])), len(instance.loads), hint)
    yield from _first("pieces", list(map(_piece_line, pieces[:_SHOWN])), len(pieces), hint)


def _first(label: str, lines: list[str], count: int, hint: str) -> Iterator[tuple[str, str]]:
    yield from (("" if index else label, line) for index, line in enumerate(lines))
    if count > len(lines):
        yield "", f"and {count - len(lines):,} more{hint}"


def _counts(names: Iterable[str | None]) -> str:
    return _amounts(Counter(filter(None, names)))


def _amounts(by_name: Mapping[str, float]) -> str:
    return some_of((f"{amount:.10g} of {name}" for name, amount in by_name.items()), _NAMED)


def _joined(*parts: object) -> str:
    return ", ".join(part for part in parts if part and isinstance(part, str))


def _size(own: Piece | Carrier) -> str:
    sizes = [f"{size:g}" for size in (own.length, own.width) if size]
    return f"{' x '.join(sizes)} m" if sizes else ""


def _plant_lines(plant: CastPlant) -> Iterator[str]:
    calendar = plant.calendar
    yield "works on " + ", ".join(WEEKDAYS[index] for index in calendar.working_weekdays)
    if calendar.holidays:
        yield "holidays " + some_of(map(str, calendar.holidays), _NAMED)
    for days, shifts in (calendar.dates or {}).items():
        yield f"{'works' if shifts else 'closed'} on {days}"
    for kind, own in plant.carriers.items():
        yield f"{own.count} of {kind}: " + _joined(
            _size(own),
            own.gap and f"gap {own.gap:g} m",
            own.piece_limit and f"at most {counted(own.piece_limit, 'piece')}",
            f"cost {own.cost:.12g}",
            own.uses and f"uses {_amounts(own.uses)}",
        )
    if plant.moulds:
        yield f"moulds: {_amounts(plant.moulds)}"
    for away in plant.moulds_away:
        yield f"{away.count} of mould {away.mould} away, and back on {plant.back_on(away)}"
    for name, limit in plant.daily_limits.items():
        others = (f"{most:g} on {when}" for when, most in (*limit.weekdays.items(), *limit.dates.items()))
        yield _joined(f"at most {limit.limit:g} of {name} a day", *others)
    for outage in plant.outages:
        which = f"{outage.carrier} {outage.number}" if outage.number else f"every {outage.carrier}"
        yield f"{which} is down from {outage.first} to {outage.last}"
    for site, trip in plant.transport.items():
        yield f"transport to {site}: {counted(plant.travel_days(site), 'day')}, cost {trip.cost:.12g}"


def _load_line(load: Load) -> str:
    return f"{load.name}: " + _joined(
        counted(len(load.pieces), "piece"),
        load.weight and f"{load.weight:.3g} t",
        load.due and f"due {load.due}",
        load.site and f"for {load.site}",
    )


def _piece_line(piece: Piece) -> str:
    pins = {"on": piece.cast_on, "at": piece.cast_at, "with": piece.cast_with}
    return f"{piece.id}: " + _joined(
        piece.carrier and f"on {' or '.join(piece.carriers)}",
        piece.mould and f"mould {piece.mould}",
        _size(piece),
        piece.turn and "may turn",
        piece.weight and f"{piece.weight:g} t",
        piece.family and f"family {piece.family}",
        f"cures {piece.cure_days} d, ages {piece.age_days} d",
        piece.uses and f"uses {_amounts(piece.uses)}",
        piece.release and f"release {piece.release}",
        piece.due and f"due {piece.due}",
        piece.priority != 1 and f"priority {piece.priority:g}",
        piece.plant and f"at {piece.plant}",
        *(f"cast {word} {pin}" for word, pin in pins.items() if pin),
    )

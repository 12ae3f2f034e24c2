"""What is allowed in a cast plan's instance, but likely a mistake."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.plant import Carrier, CastPlant
from precast_workers.model.line.rules.calendar import CalendarKeys, CalendarRule
from precast_workers.model.messages.errors import Flaw, KeyPath, did_you_mean, quote_with_hints
from precast_workers.model.messages.message import problem, some_of, warning
from precast_workers.model.orders.component import TYPE
from precast_workers.model.orders.norms import type_key
from precast_workers.model.process import Process

_FURTHEST_DAYS = 10 * 365
_NEARLY_ALL = 0.75
#: In metres and tonnes. Beyond these, a figure is likely in another unit.
_LARGEST_CARRIER = {"length": 300, "width": 20, "gap": 1}
_SMALLEST_PIECE, _HEAVIEST_TRUCK = 0.02, 500


def plant_notices(
    instance: CastInstance, plants: Iterable[CastPlant], place: Callable[[KeyPath], str]
) -> Iterator[str]:
    for index, plant in enumerate(plants):
        for path, cause in _plant_notices(instance, plant):
            yield problem(place(("plants", index, *path)), cause)
        for path, cause in _plant_doubts(instance, plant, instance.to_cast):
            yield warning(problem(place(("plants", index, *path)), cause))


def cast_notices(instance: CastInstance, source: str, place: Callable[[KeyPath], str]) -> Iterator[str]:
    pieces = instance.to_cast
    yield from plant_notices(instance, instance.plants, place)
    if instance.truck and instance.truck.weight > _HEAVIEST_TRUCK:
        yield warning(problem(place(("truck", "weight")), f"is read as {instance.truck.weight:g} tonnes"))
    for doubts in (_dates, _carriers, _uses, _sites, _trucks, _spellings):
        yield from (warning(f"{source}: {cause}") for cause in doubts(instance, pieces))


def row_notices(instance: CastInstance, pieces: list[Piece], source: str) -> Iterator[str]:
    """Of the pieces that a replan is given. The running plan's notices were given when it was read."""
    for doubts in (_carriers, _uses, _sites, _spellings) if pieces else ():
        yield from (warning(f"{source}: {cause}") for cause in doubts(instance, pieces))


def _plant_notices(instance: CastInstance, plant: CastPlant) -> Iterator[Flaw]:
    yield from CalendarRule.plant_doubts(
        Process(start=instance.start), CalendarKeys(calendar=plant.calendar), ()
    )
    if not plant.calendar.model_fields_set & {"workdays", "weekdays"}:
        yield Flaw((), "has no workdays, so it casts on all seven days")
    if all(own.moulds is None for own in instance.plants) and any(p.mould for p in instance.components):
        yield Flaw((), "lists no moulds, so they are unlimited")


def _plant_doubts(instance: CastInstance, plant: CastPlant, pieces: list[Piece]) -> Iterator[Flaw]:
    is_odd = plant.moulds is None and any(own.moulds is not None for own in instance.plants)
    if is_odd and any(piece.mould for piece in pieces):
        yield Flaw(
            (), "lists no moulds, unlike another plant, so they are unlimited; give 0 for those it lacks"
        )
    for kind, carrier in plant.carriers.items():
        for key, most in _LARGEST_CARRIER.items():
            if (size := getattr(carrier, key) or 0) > most:
                yield Flaw(("carriers", kind, key), f"is read as {size:g} metres")
    used = _used([*instance.planned, *plant.carriers.values()])
    for name in plant.daily_limits:
        if name not in used:
            hint = did_you_mean(name, used.keys() - plant.daily_limits.keys())
            yield Flaw(("daily_limits", name), f"nothing uses it, so it limits nothing{hint}")


def all_loads_overdue(instance: CastInstance) -> str | None:
    """What to say if every due date lies before the start."""
    first = instance.first_day
    last = max((load.due for load in instance.loads if load.due), default=first)
    return f"every due date lies before the start, {first}; the last is {last}" if last < first else None


def _dates(instance: CastInstance, pieces: list[Piece]) -> Iterator[str]:
    if not any(load.due for load in instance.loads):
        yield "has no due dates, so no load can be late"
    yield from filter(None, [all_loads_overdue(instance)])
    made = ((piece, piece.cast_on) for piece in instance.components if piece.status == "stock")
    if young := [p for p, day in made if day and (instance.first_day - day).days < p.cure_days + p.age_days]:
        yield f"{_ids(young)}: in stock, and so free to travel at once, though cast too lately to have aged"
    if far := [p for p in pieces if p.due and abs((p.due - instance.first_day).days) > _FURTHEST_DAYS]:
        yield f"the due date of {_ids(far)} is over ten years off, as in {far[0].due}"


def _carriers(instance: CastInstance, pieces: list[Piece]) -> Iterator[str]:
    if free := [piece for piece in pieces if not (piece.carrier or piece.mould)]:
        yield f"gives no carrier or mould for {_ids(free)}; such a piece takes no room and costs nothing"
    elif any(plant.carriers for plant in instance.plants) and not any(p.carrier for p in instance.planned):
        yield "no piece has a carrier, so each is cast by itself in its mould"
    if tiny := [p for p in pieces if min(p.length or 1, p.width or 1) < _SMALLEST_PIECE]:
        yield f"the length or width of {_ids(tiny)} is under {_SMALLEST_PIECE:g} m; check the unit"
    norms, types = instance.norm_book(), dict.fromkeys((p.labels or {}).get(TYPE) for p in pieces)
    if norms and (unknown := [name for name in types if name and not norms.get(name)]):
        named = quote_with_hints(unknown, instance.norms or ())
        yield f"there is no norm for {named}, so its pieces have only what their rows give"


def _uses(instance: CastInstance, pieces: list[Piece]) -> Iterator[str]:
    limited = dict.fromkeys(name for plant in instance.plants for name in plant.daily_limits)
    carriers = (carrier for plant in instance.plants for carrier in plant.carriers.values())
    for name in _used([*pieces, *carriers]):
        if limited and name not in limited:
            hint = did_you_mean(name, limited) or f"; the limits are {some_of(map(repr, limited))}"
            yield f"no plant has a daily limit of {name!r}, so it is not counted{hint}"
    for name in limited:
        without = [piece for piece in pieces if name not in piece.uses]
        if 0 < len(without) <= (1 - _NEARLY_ALL) * len(pieces):
            yield f"gives no amount of {name} for {_ids(without)}, unlike the other pieces; none is counted"


def _sites(instance: CastInstance, pieces: list[Piece]) -> Iterator[str]:
    sites = {site for plant in instance.plants for site in plant.transport}
    if sites and not any(piece.site for piece in instance.planned):
        yield "no piece has a site, so no transport is counted"
    for plant in instance.plants if sites else ():
        own = dict.fromkeys(p.site for p in pieces if p.site and p.plant in (None, plant.name))
        if gaps := [site for site in own if site not in plant.transport]:
            named = quote_with_hints(gaps, plant.transport)
            yield f"plant {plant.name!r} has no transport to {named}; that counts as no time and no cost"


def _trucks(instance: CastInstance, pieces: list[Piece]) -> Iterator[str]:
    if instance.truck is None:
        return
    most, carried = instance.truck.weight, [piece for load in instance.loads for piece in load.pieces]
    if not any(piece.load for piece in carried):
        yield "each piece is a load by itself, since the truck forms loads only of a table's pieces"
    elif light := [piece for piece in carried if piece.weight is None]:
        yield f"gives no weight for {_ids(light)}, so a load may be more than the truck's {most:g} t"
    if heavy := [piece for piece in carried if (piece.weight or 0) > most]:
        yield f"the weight of {_ids(heavy)} is more than the truck's {most:g} t, as in {heavy[0].weight:g} t"
    shared = (load for load in instance.loads if load.pieces[1:])
    if over := [load.name for load in shared if round(sum(p.weight or 0 for p in load.pieces), 6) > most]:
        yield f"the load {some_of(map(repr, over))} weighs more than the truck's {most:g} t"


def _spellings(instance: CastInstance, pieces: list[Piece]) -> Iterator[str]:
    for key in ("family", "load", "erection", "cast_with"):
        spelt: dict[str, list[str]] = defaultdict(list)
        for name in filter(None, dict.fromkeys(getattr(piece, key) for piece in pieces)):
            spelt[type_key(name)].append(name)
        if twins := next((names for names in spelt.values() if names[1:]), None):
            yield f"{key} {twins[0]!r} and {twins[1]!r} differ only in case or spaces, and count as two"


def _used(users: Iterable[Piece | Carrier]) -> dict[str, None]:
    return {name: None for user in users for name, amount in user.uses.items() if amount}


def _ids(pieces: Iterable[Piece]) -> str:
    return some_of(piece.id for piece in pieces)

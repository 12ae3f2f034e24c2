"""What must hold between the parts of an instance."""

from collections.abc import Iterable, Iterator, Sequence

from precast_workers.model.line.history import History, history_flaws
from precast_workers.model.line.plant import Plant
from precast_workers.model.line.rules.registry import RULES, implementing
from precast_workers.model.messages.errors import Flaw, did_you_mean
from precast_workers.model.orders.component import Component
from precast_workers.model.orders.order import Order
from precast_workers.model.process import Process


def find_inconsistencies(
    process: Process, plants: Sequence[Plant], components: Sequence[Component], history: History | None
) -> list[Flaw]:
    in_plants = [
        Flaw(("plants", index, *path), cause)
        for index, plant in enumerate(plants)
        for rule in RULES
        for path, cause in rule.plant_flaws(process, plant)
    ]
    in_components = [flaw for rule in RULES for flaw in rule.component_flaws(plants, components)]
    in_components += _component_flaws(process, plants, components, history)
    in_components.sort(key=lambda flaw: flaw.path[0])
    return [
        *_repeats("stages", "name", (stage.name for stage in process.stages)),
        *_repeats("plants", "name", (plant.name for plant in plants)),
        *_repeats("components", "id", (component.id for component in components)),
        *_line_flaws(process),
        *in_plants,
        *(Flaw(("components", *path), cause) for path, cause in in_components),
        *(_history_flaws(process, plants, components, history) if history else ()),
    ]


def order_flaws(
    components: Sequence[Component],
    on_hold: Sequence[Component],
    orders: Sequence[Order],
    promised: Sequence[str],
) -> Iterator[Flaw]:
    planned, owned = {component.id: component for component in components}, set[str]()
    yield from _repeats("on_hold", "id", (held.id for held in on_hold))
    for index, held in enumerate(on_hold):
        if held.id in planned:
            yield Flaw(("on_hold", index, "id"), f"duplicate id {held.id!r}")
    for index, order in enumerate(orders):
        for id_ in order.pieces:
            if id_ in owned:
                yield Flaw(("orders", index, "pieces"), f"{id_!r} is in two orders")
            owned.add(id_)
    for index, id_ in enumerate(promised):
        if id_ in planned and planned[id_].due is None:
            yield Flaw(("promised", index), f"{id_!r} has no due date")


def _history_flaws(
    process: Process, plants: Sequence[Plant], components: Sequence[Component], history: History
) -> Iterator[Flaw]:
    yield from (
        Flaw(("history", *path), cause)
        for path, cause in _repeats("begun", "id", (begun.id for begun in history.begun))
    )
    for path, cause in history_flaws(history, process, plants, components):
        yield Flaw(("history", "begun", *path), cause)


def _repeats(section: str, key: str, names: Iterable[str]) -> Iterator[Flaw]:
    seen = set()
    for index, name in enumerate(names):
        if name in seen:
            yield Flaw((section, index, key), f"duplicate {key} {name!r}")
        seen.add(name)


def _line_flaws(process: Process) -> Iterator[Flaw]:
    for index, stage in enumerate(process.stages):
        if stage.kind != "curing":
            continue
        if index != process.curing_stage:
            yield Flaw(("stages", index), "a line has at most one curing stage")
        elif index == 0 or process.stages[index - 1].kind != "continuous":
            yield Flaw(("stages", index), "a curing stage must follow a continuous stage")
        elif index == len(process.stages) - 1:
            yield Flaw(("stages", index), "a curing stage cannot be the last stage")


def _component_flaws(
    process: Process, plants: Sequence[Plant], components: Sequence[Component], history: History | None
) -> Iterator[Flaw]:
    for index, component in enumerate(components):
        if len(component.hours) != len(process.stages):
            cause = f"has {len(component.hours)} times, but the line has {len(process.stages)} stages"
            yield Flaw((index, "hours"), cause)
        elif history and (begun := history.by_id.get(component.id)):
            own = [plant for plant in plants if plant.name == begun.plant]
            rest = begun.work_left(process, component) if len(begun.starts) < len(process.stages) else None
            if own and rest and not own[0].can_make(process, rest):
                path, cause = _why_no_plant(process, own, rest)
                yield Flaw((index, *path), cause)
        elif not any(plant.can_make(process, component) for plant in plants):
            path, cause = _why_no_plant(process, plants, component)
            yield Flaw((index, *path), cause)


def _why_no_plant(process: Process, plants: Sequence[Plant], component: Component) -> Flaw:
    """Blames the rule that turns down the last plants left."""
    left = [plant for plant in plants if component.plant in (None, plant.name)]
    if not left:
        hint = did_you_mean(component.plant or "", (plant.name for plant in plants))
        return Flaw(("plant",), f"there is no plant {component.plant!r}{hint}")
    for rule in implementing("can_make"):
        able = [plant for plant in left if rule.can_make(process, plant, component)]
        if not able:
            break
        left = able
    return rule.why_no_plant(process, left, component)

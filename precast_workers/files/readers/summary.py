"""Says in words how a file was read, so that a user can see a misreading."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from precast_workers.files.options import ReadContext
from precast_workers.files.readers.cast_summary import cast_facts, cast_sizes
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.line.instance import Component, Instance, Plant
from precast_workers.model.line.plant import rules_in_key_order
from precast_workers.model.messages.message import counted, some_of
from precast_workers.model.orders.order import by_fate

#: Components.
_SHOWN = 5
_FACTS = {
    "kind": "{}",
    "layout": "{}",
    "sheet": "sheet {!r}",
    "encoding": "{}",
    "separator": "{}-separated",
    "header_row": "header in row {}",
    "decimal": "decimal {}",
    "date_order": "dates as {}",
}


def summary_lines(instance: Instance | CastInstance, context: ReadContext) -> Iterator[str]:
    yield f"{context.source} is valid: {sizes_of(instance)}"
    yield ""
    yield f"read as     {read_as(context.facts)}"
    for index, column in enumerate(context.facts.get("columns", ())):
        label = "" if index else "columns"
        yield f"{label:<12}{column['column']:<3}{column['read_as']:<16} from {column['heading']!r}"
    hint = "; --json shows all"
    facts = (
        cast_facts(instance, hint) if isinstance(instance, CastInstance) else instance_facts(instance, hint)
    )
    yield from (f"{label:<12}{text}" for label, text in facts)


def sizes_of(instance: Instance | CastInstance) -> str:
    if isinstance(instance, CastInstance):
        return cast_sizes(instance)
    sizes = {"component": instance.components, "stage": instance.stages, "plant": instance.plants}
    return ", ".join(counted(len(each), word) for word, each in sizes.items())


def read_as(facts: Mapping[str, object]) -> str:
    return ", ".join(text.format(facts[key]) for key, text in _FACTS.items() if facts.get(key))


def instance_facts(instance: Instance, hint: str = "") -> Iterator[tuple[str, str]]:
    """Labels and texts. A text without a label goes on from the one before.

    `hint` says where to find the components that are left out.
    """
    components = instance.components
    yield "start", f"{instance.start:%a %Y-%m-%d %H:%M}" if instance.start else "none (a Monday, 08:00)"
    stages = (
        stage.name + ("" if stage.kind in ("interruptible", stage.name) else f" ({stage.kind})")
        for stage in instance.stages
    )
    yield "stages", ", ".join(stages)
    for plant in instance.plants:
        yield "plant", plant.name
        yield from (("", f"  {line}") for line in _plant_lines(instance, plant))
    if fates := by_fate(instance.left_out | {"hold": len(instance.on_hold)}):
        yield "not planned", fates
    if instance.norms:
        yield "norms", some_of(instance.norms, 20)
    if labels := instance.label_names():
        yield "as text", some_of(labels, 30)
    if projects := Counter(filter(None, (component.project for component in components))):
        yield "by project", some_of((f"{count} of {name}" for name, count in projects.items()), 20)
    if moulds := Counter(component.mould for component in components if component.mould):
        yield "by mould", _amounts(moulds)
    if any(component.family for component in components):
        families = Counter(filter(None, (component.changeover_family for component in components)))
        yield "by family", _amounts(families)
    used: dict[str, float] = defaultdict(float)
    for component in components:
        for name, amount in (component.uses or {}).items():
            used[name] += amount
    if used:
        yield "uses in all", _amounts(used)
    for index, component in enumerate(components[:_SHOWN]):
        yield "" if index else "components", _component_line(instance, component)
    if (more := len(components) - _SHOWN) > 0:
        yield "", f"and {more:,} more{hint}"


def _amounts(by_name: Mapping[str, float]) -> str:
    return ", ".join(f"{amount:.12g} of {name}" for name, amount in by_name.items())


def _plant_lines(instance: Instance, plant: Plant) -> Iterator[str]:
    rules = rules_in_key_order()
    limits = "; ".join(text for rule in rules if rule.limits for text in rule.summary(instance, plant))
    for rule in rules:
        if not rule.limits:
            yield from rule.summary(instance, plant)
        elif limits:
            yield limits
            limits = ""


def _component_line(instance: Instance, component: Component) -> str:
    moment = instance.describe_moment
    parts = [
        component.mould and f"mould {component.mould}",
        component.family and f"family {component.family}",
        "hours " + " ".join(f"{hours:g}" for hours in component.hours),
        component.uses and f"uses {_amounts(component.uses)}",
        component.release and f"release {moment(component.release)}",
        component.due is not None and f"due {moment(component.due)}",
        component.due is not None and f"late {component.late_cost:.12g}, early {component.early_cost:.12g}",
        component.plant and f"at {component.plant}",
        component.site and f"for {component.site}",
    ]
    return f"{component.id}: " + ", ".join(part for part in parts if isinstance(part, str))

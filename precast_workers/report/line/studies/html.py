"""The verdict, the chart and the table of a line plan's study, for a page."""

from math import ceil, floor
from typing import Any

from precast_workers.model.line.studies.answers import Promise, WhatIf
from precast_workers.model.messages.message import counted, some_of
from precast_workers.model.units import to_seconds
from precast_workers.report import assets
from precast_workers.report.line.studies import summary
from precast_workers.report.scales import round_step
from precast_workers.report.study_figures import Bars, amount
from precast_workers.report.text import moment

_MOST_OFFERS = 40
#: The chart of offers, in the units of its drawing: left, right, top and bottom.
_FRAME = (70, 880, 24, 270)
_HOURS_PER_TICK = (1, 2, 4, 8, 12, 24, 48, 96)


def line_study_figures(study: WhatIf | Promise, given: dict[str, Any]) -> str:
    shared = {"study": study, "summary": summary, **given}
    if isinstance(study, WhatIf):
        costs = Bars.of([trial.saved_cost for trial in study.trials], study.noise_cost)
        hours = Bars.of([trial.saved_hours for trial in study.trials], study.noise_hours)
        return assets.template("what_if.html").render(costs=costs, hours=hours, **shared)
    return assets.template("promise.html").render(
        steps=summary.steps(study, _MOST_OFFERS),
        chart=_offers_chart(study),
        when=lambda hours: moment(study.instance, hours),
        some_of=some_of,
        counted=counted,
        **shared,
    )


def _offers_chart(study: Promise) -> dict[str, Any] | None:
    if len(offers := study.with_safe) < 2:
        return None
    left, right, top, bottom = _FRAME
    first, span = offers[0].delivery, (offers[-1].delivery - offers[0].delivery) or 1
    costs = [0, *(offer.extra_cost for offer in offers)]
    step = round_step(((max(costs) - min(costs)) or 1) / 5)
    low, high = min(costs) / step, ceil(max(costs) / step)

    def x(hours: float) -> float:
        return round(left + 16 + (hours - first) / span * (right - left - 32), 1)

    def y(cost: float) -> float:
        return round(bottom - (cost / step - low) / ((high - low) or 1) * (bottom - top), 1)

    start, *rest = study.offers
    return {
        "frame": _FRAME,
        "path": f"M{x(start.delivery)},{y(start.extra_cost)}"
        + "".join(f"H{x(offer.delivery)}V{y(offer.extra_cost)}" for offer in rest),
        "points": [(x(offer.delivery), y(offer.extra_cost), offer) for offer in offers],
        "costs": [(y(tick * step), amount(tick * step)) for tick in range(ceil(low), high + 1)],
        "moments": [(x(hours), label) for hours, label in _ticks(study, first, span)],
    }


def _ticks(study: Promise, first: float, span: float) -> list[tuple[float, str]]:
    """At round hours of the clock where there are dates."""
    instance = study.instance
    step = next((hours for hours in _HOURS_PER_TICK if span / hours <= 8), 168 * ceil(span / 168 / 8))
    offset = instance.start.hour + instance.start.minute / 60 if instance.start else 0
    ticks = range(ceil((first + offset) / step), floor((first + span + offset) / step) + 1)
    pattern = "%a %m-%d" if step >= 24 else "%a %H:%M"
    return [
        (hours, f"{instance.date_at(to_seconds(hours)):{pattern}}" if instance.start else f"{hours:,.0f} h")
        for hours in (tick * step - offset for tick in ticks)
    ]

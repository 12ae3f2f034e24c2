"""The list of all rules."""

from functools import cache
from typing import Any

from precast_workers.model.rules.buffer import BufferRule
from precast_workers.model.rules.calendar import CalendarRule
from precast_workers.model.rules.curing_places import CuringPlaceRule
from precast_workers.model.rules.moulds import MouldRule
from precast_workers.model.rules.release import ReleaseRule
from precast_workers.model.rules.rule import Rule
from precast_workers.model.rules.station import StationRule
from precast_workers.model.rules.transport import TransportRule

#: An operation waits for the rules in this order. The calendar stays last, because it is asked only once
#: and any later delay could end in closed hours.
RULES: list[type[Rule[Any]]] = [
    ReleaseRule,
    StationRule,
    BufferRule,
    MouldRule,
    CuringPlaceRule,
    TransportRule,
    CalendarRule,
]


@cache
def implementing(hook: str) -> list[type[Rule[Any]]]:
    """The rules that override a method of `Rule`, so that a loop over components can skip the others."""
    return [rule for rule in RULES if getattr(rule, hook) is not getattr(Rule, hook)]

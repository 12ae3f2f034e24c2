"""The kernels' memory while its records are being written."""

from collections.abc import Iterable, Mapping
from datetime import date

from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.scales import cost_scale, late_scale
from precast_workers.model.units import MONEY_SCALE, millionths


class Words(list[int]):
    """It also turns an instance's figures into the kernels' integers."""

    def __init__(self, instance: CastInstance, reserved: int) -> None:
        super().__init__([0] * reserved)
        self._first_day = instance.first_day
        self.late_scale, self._cost_scale = late_scale(instance), cost_scale(instance)
        self._listed: dict[tuple[int, ...], int] = {}

    def record(self, fields: Mapping[int, int], size: int = 0) -> int:
        """Returns its address."""
        address = len(self)
        self.extend([fields.get(field, 0) for field in range(max(size, max(fields, default=0) + 1))])
        return address

    def listing(self, entries: Iterable[int]) -> int:
        """Equal lists share one address."""
        if (key := tuple(entries)) not in self._listed:
            self._listed[key] = len(self)
            self.extend((*key, 0))
        return self._listed[key]

    def money(self, amount: float) -> int:
        return millionths(amount) * self._cost_scale // MONEY_SCALE

    def priority(self, amount: float) -> int:
        return millionths(amount) * self.late_scale // MONEY_SCALE

    def day(self, day: date) -> int:
        return (day - self._first_day).days

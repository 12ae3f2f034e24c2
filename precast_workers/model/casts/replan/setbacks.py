"""What can hold a load up in a replan, beside its dates and the plant."""

from functools import cached_property

from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.replan.instructions import how_missed
from precast_workers.model.casts.replan.moves import Homes
from precast_workers.model.casts.rescheduling import CastRescheduling
from precast_workers.model.casts.result import CastResult
from precast_workers.model.messages.message import counted


class Setbacks:
    def __init__(
        self, instance: CastInstance, before: CastRescheduling | None = None, most_moves: int | None = None
    ) -> None:
        self._instance, self._before, self._most_moves = instance, before, most_moves
        self._missed = how_missed(before) if before else {}
        self.frozen_until = (
            self._homes.frozen_until if before and before.freeze and self._homes else instance.today
        )
        self.recast = set(instance.history.failed.values() if instance.history else ())

    @classmethod
    def in_plan(cls, result: CastResult, number: int) -> "Setbacks":
        """A calmer plan is the best under the loosest limit of its rows in the table of moves."""
        before = result.rescheduling
        most = before.max_moves if before else None
        if before and number > len(result.front):
            most = max((row.most_moves or 0 for row in before.by_moves if row.plan == number), default=most)
        return cls(result.instance, before, most)

    @cached_property
    def _homes(self) -> Homes | None:
        before = self._before
        return Homes.of(self._instance, before) if before and before.running else None

    @property
    def limit_on_moves(self) -> str | None:
        """As in "may move at most 5 pieces"."""
        if self._most_moves is None:
            return None
        return f"at most {counted(self._most_moves, 'piece')}" if self._most_moves else "no piece"

    def has_home(self, piece: Piece) -> bool:
        return self._homes is not None and piece.id in self._homes.home_of

    def of(self, piece: Piece) -> str:
        """A sentence to put before another, or nothing. The piece is still to be cast."""
        if piece.id in self._missed:
            return f"{piece.id} was {self._missed[piece.id]}. "
        return f"{piece.id} failed and is recast. " * (piece.id in self.recast)

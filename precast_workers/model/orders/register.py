"""Which pieces belong to which order, while an order book is being read or changed."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from precast_workers.model.orders.order import PIECE, Order, Row

#: A row's due date, in hours from hour 0.
DueOf = Callable[[Row], float | None]


class Floor(NamedTuple):
    """How far the pieces have come, by id."""

    #: The forgotten ones too.
    finished: Set[str] = frozenset()
    #: The finished ones too.
    begun: Set[str] = frozenset()
    #: Those that take the place of a failed piece, and are not yet finished.
    recasts: Set[str] = frozenset()
    #: Those that are about to begin.
    soon: Collection[str] = ()
    #: Those that an order system may count as made: the finished ones, even if they have failed since.
    made: Set[str] = frozenset()

    def is_fixed(self, id_: str) -> bool:
        """Whether it is made, whatever an export says."""
        return id_ in self.begun or id_ in self.recasts

    def furthest_first(self, ids: Iterable[str]) -> list[str]:
        sets = self.finished, self.begun, self.recasts, self.soon
        return sorted(ids, key=lambda id_: [id_ not in own for own in sets])


@dataclass(eq=False, slots=True)
class Entry:
    """An `Order` that can change. It always has its `due`."""

    mark: str
    pieces: list[str] = field(default_factory=list)
    row_id: str | None = None
    due: float | None = None
    made_elsewhere: int = 0
    closed: int | None = None
    has_left: bool = False
    #: Whether only their ids suggest that the pieces belong together.
    is_guessed: bool = False


class Register:
    def __init__(
        self, orders: Sequence[Order], rows: Mapping[str, Row], gone: Collection[str], due_of: DueOf
    ) -> None:
        """`rows` has the pieces by id, and follows the changes. `gone` has the ids of the forgotten ones."""
        self._rows, self._gone, self._due_of = rows, gone, due_of
        self.by_mark: dict[str, list[Entry]] = defaultdict(list)
        self._owners: dict[str, Entry] = {}
        for order in orders:
            entry = Entry(**dict(order))
            entry.pieces = list(order.pieces)
            entry.due = self._due_of_pieces(entry) if order.due is None else order.due
            self.enter(entry)
        #: By mark, the ids like W1-2 that have no order: those of JSON files, and of release 1.1.
        self._alike: dict[str, dict[str, int]] = defaultdict(dict)
        for id_ in (*rows, *gone):
            if id_ not in self._owners and (piece := PIECE.fullmatch(id_)):
                self._alike[piece[1]][id_] = int(piece[2])
        #: An id that is dropped is not given to another piece in the same replan.
        self._taken = {*rows, *gone}

    def enter(self, entry: Entry) -> Entry:
        self.by_mark[entry.mark].append(entry)
        self._owners |= dict.fromkeys(entry.pieces, entry)
        return entry

    def give(self, entry: Entry, pieces: list[str]) -> None:
        entry.pieces = pieces
        self._owners |= dict.fromkeys(pieces, entry)
        self._taken.update(pieces)

    def last_row(self, entry: Entry) -> Row | None:
        return next((self._rows[id_] for id_ in reversed(entry.pieces) if id_ in self._rows), None)

    def mark_of(self, id_: str) -> str:
        return self._owners[id_].mark if id_ in self._owners else id_

    def pieces_named(self, name: str) -> list[str]:
        """Those of this mark, or else the one with this id."""
        ids = [id_ for entry in self.by_mark.get(name, ()) for id_ in entry.pieces if self._has(id_)]
        if not ids and self._has(name):
            return [name]
        return ids or self._guessed(name, ())

    def remember(self, id_: str) -> None:
        """Gives a piece an order. One whose id may yet turn out to be of another mark gets none."""
        if id_ not in self._owners and not PIECE.fullmatch(id_) and not self._alike.get(id_):
            self.enter(Entry(id_, [id_], due=self._due_of(self._rows.get(id_, {}))))

    def order_of(self, id_: str) -> Entry | None:
        return self._owners.get(id_)

    def detach(self, id_: str) -> None:
        self._owners.pop(id_).pieces.remove(id_)

    def orders_of(self, mark: str, marks: Collection[str]) -> list[Entry]:
        """For a table with these `marks`. Pieces that have no order yet are given one."""
        owner = self._owners.get(mark)
        pieces = [mark] if owner is None and self._has(mark) else []
        if not self.by_mark[mark]:
            others = self._guessed(mark, marks)
            pieces += [id_ for id_ in others if not pieces or self._is_twin(id_, mark)]
        if pieces:
            entry = self.enter(Entry(mark, pieces, is_guessed=mark in pieces and len(pieces) > 1))
            entry.due = self._due_of_pieces(entry)
        return self.by_mark[mark]

    def new_ids(self, mark: str, marks: Collection[str], *, is_single: bool) -> Iterator[str]:
        """A mark's only piece is called like it. No piece is called like another of the table's `marks`."""
        if is_single and mark not in self._taken:
            yield mark
        names = (f"{mark}-{number}" for number in count(1 + (mark in self._taken)))
        yield from (name for name in names if name not in self._taken and name not in marks)

    def free(self, mark: str) -> None:
        """Lets a mark whose pieces are all forgotten begin again."""
        for id_ in self.pieces_named(mark):
            self._taken.discard(id_)
            self._owners.pop(id_, None)
        self.by_mark.pop(mark, None)

    def orders(self) -> list[Order]:
        """Those that say more than the pieces do."""
        orders = []
        for mark, entries in self.by_mark.items():
            for entry in entries:
                entry.pieces = [id_ for id_ in entry.pieces if self._has(id_)]
            for entry in entries if any(entry.pieces for entry in entries) else ():
                due = None if entry.due == self._due_of_pieces(entry) else entry.due
                facts = {name: getattr(entry, name) for name in Order.model_fields} | {"due": due}
                is_plain = entry.pieces == [mark] and not PIECE.fullmatch(mark) and not self._alike.get(mark)
                says_more = any(facts[name] != own.default for name, own in _FURTHER_FIELDS.items())
                if (says_more or not is_plain) and (entry.pieces or not entry.has_left):
                    orders.append(Order(**facts))
        return orders

    def _has(self, id_: str) -> bool:
        return id_ in self._rows or id_ in self._gone

    def _guessed(self, mark: str, marks: Collection[str]) -> list[str]:
        alike = self._alike.get(mark, {})
        ids = (id_ for id_ in alike if id_ not in self._owners and id_ not in marks and self._has(id_))
        return sorted(ids, key=alike.__getitem__)

    def _is_twin(self, id_: str, other: str) -> bool:
        """Pieces of one row agree in what an export can always change."""
        one, two = self._rows.get(id_), self._rows.get(other)
        return not (one and two) or all(one.get(key) == two.get(key) for key in ("due", "site", "labels"))

    def _due_of_pieces(self, entry: Entry) -> float | None:
        return self._due_of(self.last_row(entry) or {})


_FURTHER_FIELDS = {name: own for name, own in Order.model_fields.items() if name not in ("mark", "pieces")}

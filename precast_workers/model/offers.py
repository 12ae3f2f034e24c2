"""Which of a promise's offers can be taken for a delivery, and how long the promise then lasts."""

from collections.abc import Callable, Collection, Mapping, Sequence
from hashlib import sha256
from typing import Any, Literal, Protocol, TypeVar, get_args

from precast_workers.model.fields import Output
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Option, warning
from precast_workers.model.orders.book_edit import quoted
from precast_workers.model.orders.order import Order

NamedOffer = Literal["safe", "earliest"]
NAMED_OFFERS: tuple[NamedOffer, ...] = get_args(NamedOffer)


class _Offer(Protocol):
    @property
    def delivery(self) -> Any: ...


_AnyOffer = TypeVar("_AnyOffer", bound=_Offer)


def digest_of(offer: Output) -> str:
    """Unlike its number, it still names the offer after more search."""
    return sha256(offer.model_dump_json().encode()).hexdigest()[:32]


def offers_for(
    wanted: Any, offers: Sequence[_AnyOffer], safe: _AnyOffer | None, in_words: Callable[[Any], str]
) -> tuple[Any, list[_AnyOffer]]:
    """The delivery to promise, and the offers that keep it. `wanted` is a named offer, or a delivery."""
    earliest = min(offer.delivery for offer in offers)
    if wanted == "safe":
        if safe is None:
            cause = f"no safe offer was found; the earliest delivery is {in_words(earliest)}"
            raise InputError.at(Option("delivery"), cause)
        return safe.delivery, [safe]
    if (due := earliest if wanted == "earliest" else wanted) < earliest:
        cause = f"no offer delivers by {in_words(due)}; the earliest delivery is {in_words(earliest)}"
        raise InputError.at(Option("delivery"), cause)
    return due, [offer for offer in offers if offer.delivery <= due]


def standing_promises(dues: Mapping[str, tuple[Any, Any]], notify: Callable[[str], None]) -> list[str]:
    """`dues` has each promised piece's due date before and after a replan's changes."""
    undated = [id_ for id_, (_, new) in dues.items() if new is None]
    dated = {id_: own for id_, own in dues.items() if None not in own}
    sooner = [id_ for id_, (old, new) in dated.items() if new < old]
    later = [id_ for id_, (old, new) in dated.items() if new > old]
    for ids, effect in (
        (undated, "now without a due date, so the promise no longer holds"),
        (sooner, "now due sooner than was promised, so the promise no longer holds"),
        (later, "now due later than was promised, so the promise holds only for the new date"),
    ):
        if ids:
            notify(warning(f"{quoted(ids)}: {effect}"))
    return [id_ for id_, (old, new) in dated.items() if new >= old]


def tell_of_repeats(
    orders: Sequence[Order],
    enquiry: Collection[str],
    promised: Collection[str],
    notify: Callable[[str], None],
) -> None:
    """A known mark can be ordered again, but the offer may also have been taken already."""

    def marks(ids: Collection[str]) -> set[str]:
        own = set(ids)
        return {order.mark for order in orders if own.intersection(order.pieces)}

    if again := sorted(marks(enquiry) & marks(promised)):
        notify(
            warning(f"the plan has promised {quoted(again)} already, and this enquiry is for further pieces")
        )

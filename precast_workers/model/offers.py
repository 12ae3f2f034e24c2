"""Which of a promise's offers can be taken for the delivery that is asked for."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, Protocol, TypeVar, get_args

from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Option

NamedOffer = Literal["safe", "earliest"]
NAMED_OFFERS: tuple[NamedOffer, ...] = get_args(NamedOffer)


class _Offer(Protocol):
    @property
    def delivery(self) -> Any: ...


_AnyOffer = TypeVar("_AnyOffer", bound=_Offer)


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

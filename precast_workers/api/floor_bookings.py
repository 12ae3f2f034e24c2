"""What the floor has tapped: how it is stored with a chain, and how it reaches the next replan."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import TYPE_CHECKING, Any, cast

from precast_workers.jobs.kinds import CastResult, Result, instance_in
from precast_workers.model.casts.replan.tapped import CastTaps
from precast_workers.model.casts.rescheduling import CastRescheduling
from precast_workers.model.line.replan.tapped import LineTaps
from precast_workers.model.line.result import Rescheduling, instance_of
from precast_workers.model.messages.message import some_of
from precast_workers.model.taps import StoredTaps, Tap

if TYPE_CHECKING:
    from precast_workers.cluster.client import Client


def with_bookings(
    client: "Client", result: Result | CastResult, request: Mapping[str, Any]
) -> dict[str, Any]:
    """The request with the chain's `taps`, of which its reader makes `progress` and `recast`, and says so."""
    stored = _stored(client, result, _pieces(result))
    return {**request, "taps": stored} if stored else dict(request)


def taps_in(request: Mapping[str, Any], running: object) -> tuple[StoredTaps, float | None]:
    """Those that `with_bookings` has put in, and the stamp up to which the running plan has read taps."""
    return request.get("taps", {}), _seen_by(running)


def taps_of(client: "Client", result: Result | CastResult, pieces: Iterable[str]) -> CastTaps | LineTaps:
    stored, seen_until = _stored(client, result, pieces), _seen_by(result)
    if isinstance(result, CastResult):
        return CastTaps(result.instance, stored, seen_until)
    return LineTaps(instance_of(result), stored, seen_until)


def _seen_by(result: object) -> float | None:
    before = result.rescheduling if isinstance(result, Result | CastResult) else None
    return before.taps_until if before else None


def failed_pieces(client: "Client", result: Result | CastResult) -> list[str]:
    """Those that are tapped as failed, and that this plan does not yet make again."""
    pieces = instance_in(result).by_id
    booked = client.bookings(result.job_id, pieces) if result.job_id else {}
    taps = taps_of(client, result, (i for i in booked if any(step.endswith("failed") for step in booked[i])))
    return list(filter(taps.has_failed, taps.stored))


def booked_count(
    client: "Client", result: Result | CastResult, pieces: Iterable[str], day: date | None
) -> int:
    """How many of them have a tap that counts, and that books that day."""
    taps = taps_of(client, result, pieces)
    return sum(any(taps.day_of(tap) == day for tap in taps.counting(id_)) for id_ in taps.stored)


def behind_the_floor(client: "Client", result: Result | CastResult, pick: int) -> str | None:
    """A sentence, if what was tapped or taken back since a replan read the taps contradicts its plan."""
    if (before := result.rescheduling) is None:
        return None
    read = before.taps_read or {}
    taps = taps_of(client, result, {*_pieces(result), *read})
    if isinstance(result, CastResult):
        odd = cast(CastTaps, taps).at_odds(result.pick(pick), cast(CastRescheduling, before).running)
    else:
        running = cast(Rescheduling, before).running.sequences
        odd = cast(LineTaps, taps).at_odds(result.timetable(result.pick(pick)), running)
    back = [id_ for id_, steps in read.items() if any(taps.is_taken_back(id_, step) for step in steps)]
    found = {"booked": sorted(set(odd)), "taken back a tap on": back}
    said = " and ".join(f"{what} {some_of(ids)}" for what, ids in found.items() if ids)
    return f"The floor has {said} since this plan was made, and the plan does not fit that." if said else None


def book(client: "Client", result: Result | CastResult, taps: Mapping[str, Tap]) -> list[str]:
    """Stores a tap for each piece. `result` is the running plan. Returns what the floor must be told."""
    known, said, planned = taps_of(client, result, taps), [], set(_pieces(result, dropped=False))
    for id_, tap in taps.items():
        old = next((own for own in known.stored.get(id_, ()) if own.step == tap.step), None)
        # A step keeps its first value, so a tap that the planner has overruled must make room.
        if (
            old
            and old.value != tap.value
            and tap.attempt == known.attempt(id_)
            and old not in known.standing(id_)
        ):
            client.book(str(result.job_id), id_, tap.step, None)
        client.book(str(result.job_id), id_, tap.step, tap.value)
        if id_ not in planned:
            said.append(f"{id_} is booked, but the running plan no longer has it. Tell the planner.")
        elif tap.attempt < known.attempt(id_) and tap.state != "failed":
            said.append(f"{id_} has failed, and is made again. This tap does not count for the new piece.")
    known = taps_of(client, result, taps)
    return said + [
        f"{id_} cannot have got so far yet, so this tap does not count. Take it back, or tell the planner."
        for id_, tap in taps.items()
        if any(own.step == tap.step for own in known.impossible(id_))
    ]


def take_back(client: "Client", result: Result | CastResult, taps: Mapping[str, Tap]) -> list[str]:
    """Like `book`. It takes back only the very tap that the page showed, which its `stamp` tells."""
    known, said = taps_of(client, result, taps), []
    for id_, tap in taps.items():
        for old in (
            own for own in known.stored.get(id_, ()) if (own.step, own.stamp) == (tap.step, tap.stamp)
        ):
            if old in known.standing(id_) and known.is_live(id_, old):
                client.book(str(result.job_id), id_, tap.step, None)
            else:
                said.append(f"{id_} stays booked, since a replan has taken the tap in. Tell the planner.")
    return said


def _pieces(result: Result | CastResult, *, dropped: bool = True) -> list[str]:
    if isinstance(result, CastResult):
        ids = [own.id for own in result.instance.components if dropped or own.status in ("open", "hold")]
    else:
        ids = [own.id for own in (instance_of(result).pieces if dropped else instance_of(result).components)]
    return ids + (result.rescheduling.dropped if dropped and result.rescheduling else [])


def _stored(client: "Client", result: Result | CastResult, pieces: Iterable[str]) -> StoredTaps:
    booked = client.bookings(result.job_id, pieces) if result.job_id else {}
    return {
        id_: [
            tap
            for step, own in steps.items()
            if (tap := Tap.stored_as(step, own.value, own.stamp.timestamp()))
        ]
        for id_, steps in booked.items()
    }

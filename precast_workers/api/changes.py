"""What a replan changes, in a few words for a list of jobs."""

from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.rescheduling import CastRescheduling
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.result import Rescheduling
from precast_workers.model.messages.message import some_of

_WORDS = {
    "added": "added",
    "dropped": "cancelled",
    "updated": "changed",
    "recast": "made again",
    "put_on_hold": "put on hold",
    "off_hold": "released",
}
_MOST_IDS, _MOST_SENTENCES, _LONGEST = 3, 3, 200


def changes_in(instance: Instance | CastInstance, before: Rescheduling | CastRescheduling) -> list[str]:
    """The planner's own; progress is none."""
    said = [
        f"{len(ids):,} {words} ({some_of(ids, _MOST_IDS)})"
        for key, words in _WORDS.items()
        if (ids := getattr(before, key, None))
    ]
    if before.read_back:
        said += [sentence.removesuffix(".") for sentence in before.read_back[:_MOST_SENTENCES]]
        if (more := len(before.read_back) - _MOST_SENTENCES) > 0:
            said.append(f"{more:,} more")
    elif isinstance(before, Rescheduling) and instance.plants != before.previous_instance.plants:
        said.append("the plant changed")
    return [own[:_LONGEST] for own in said]

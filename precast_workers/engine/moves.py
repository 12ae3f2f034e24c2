"""The moves of the local search. Each proposes edits whose first changed position is given."""

from precast_workers.engine.chance import Dice, below, uniform
from precast_workers.engine.compiled import Pointer, inlined, pointer
from precast_workers.engine.rules import of_plant
from precast_workers.engine.shop import MOULD, Shop
from precast_workers.engine.walk import Edit, Walk, kept_row


@inlined
def no_edit(walk: Walk) -> Edit:
    return Edit(-1, 0, 0, pointer(walk.stretches, 0), 0)


@inlined
def _distance(walk: Walk, dice: Dice, room: int) -> int:
    """From 1 to `room`, mostly short: due dates tie a component to its part of the sequence."""
    reach = room if uniform(dice) < walk.tune[2] else min(room, int(walk.tune[3]))
    return 1 + below(dice, 1 + below(dice, reach)) if uniform(dice) < walk.tune[4] else 1 + below(dice, reach)


@inlined
def _next_of_same_mould(shop: Shop, sequence: Pointer, room: int, skip: int) -> int:
    mould, found = shop.components[sequence[0], MOULD], 0
    for distance in range(1, min(room, 200) + 1):
        if shop.components[sequence[distance], MOULD] == mould:
            found = distance
            if skip == 0:
                break
            skip -= 1
    return found


@inlined
def _exchange(old: Pointer, new: Pointer, count: int, head: int, tail: int) -> None:
    """The first `head` and the last `tail` of `count` components trade places; either may be none."""
    for index in range(count):
        if index < tail:
            new[index] = old[count - tail + index]
        elif index < count - head:
            new[index] = old[head + index - tail]
        else:
            new[index] = old[index - count + head]


@inlined
def within_plant(shop: Shop, walk: Walk, plant: int, first: int, dice: Dice) -> Edit:
    """A swap, an insertion, or the same with short blocks. Needs a component behind `first`."""
    old, new = pointer(of_plant(walk.sequences, plant), first), pointer(walk.stretches, 0)
    room = pointer(walk.lengths, plant)[0] - first - 1
    count, head, tail = _distance(walk, dice, room) + 1, 1, 1
    choice = uniform(dice)
    if choice < walk.tune[5] and walk.moulds_bind:
        # This keeps the rhythm in which the moulds come free.
        count = (
            _next_of_same_mould(shop, old, room, below(dice, 1 + below(dice, int(walk.tune[9])))) or count - 1
        ) + 1
    elif choice < walk.tune[6]:
        head = below(dice, 2)
        tail = 1 - head
    elif choice < walk.tune[7]:
        head = below(dice, 2) * min(2 + below(dice, 3), count - 1)
        tail = 0 if head else min(2 + below(dice, 3), count - 1)
    elif choice < walk.tune[8]:
        head = min(1 + below(dice, 3), count - 1)
        tail = min(1 + below(dice, 3), count - head)
    _exchange(old, new, count, head, tail)
    return Edit(plant, first, first + count, new, count)


@inlined
def _position_at(shop: Shop, walk: Walk, plant: int, moment: int) -> int:
    """The first position of a plant that is finished at `moment` or later."""
    low, high = shop.frozen[plant], walk.lengths[plant]
    while low < high:
        middle = (low + high) >> 1
        if kept_row(shop, walk, plant, middle)[shop.stages - 1] < moment:
            low = middle + 1
        else:
            high = middle
    return low  # type: ignore[no-any-return]


@inlined
def between_plants(shop: Shop, walk: Walk, plant: int, position: int, dice: Dice) -> tuple[Edit, Edit]:
    """Sends a component to another plant, at about the same time; half the time another comes back."""
    component, other = walk.sequences[plant, position], below(dice, len(walk.lengths) - 1)
    other += other >= plant
    if not shop.allowed[other, component]:
        return no_edit(walk), no_edit(walk)
    low, high = shop.frozen[other], walk.lengths[other]
    if uniform(dice) >= walk.tune[10]:
        near = _position_at(shop, walk, other, kept_row(shop, walk, plant, position)[shop.stages - 1])
        low, high = max(low, near - int(walk.tune[11])), min(high, near + int(walk.tune[11]))
    target = low + below(dice, high - low + 1)
    trade = 0
    if target < walk.lengths[other] and shop.allowed[plant, walk.sequences[other, target]]:
        trade = 1 if uniform(dice) < walk.tune[12] else 0
        walk.stretches[0, 0] = walk.sequences[other, target]
    walk.stretches[1, 0] = component
    leaving = Edit(plant, position, position + 1, of_plant(walk.stretches, 0), trade)
    return leaving, Edit(other, target, target + trade, of_plant(walk.stretches, 1), 1)

"""The search's loop: ruin a little, put the loose lots back, and keep the change or undo it."""

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.casts import lift
from precast_workers.engine.casts.homes import moves_for, review
from precast_workers.engine.casts.inserting import insert
from precast_workers.engine.casts.journal import Weights, begin, rise, undo
from precast_workers.engine.casts.neighbours import (
    any_lot,
    change_plant,
    is_critical,
    ruin_day,
    ruin_family,
    ruin_load,
)
from precast_workers.engine.casts.plans import write_plan
from precast_workers.engine.casts.restoring import restore
from precast_workers.engine.casts.shifting import lacks_carrier, overdraws, shift_cast
from precast_workers.engine.runtime.compiled import (
    Floats,
    Ints,
    Pointer,
    as_int64,
    called,
    inlined,
    kernel,
    pointer,
)
from precast_workers.engine.runtime.random_stream import RandomStream, below

#: The best plan is written out no more often than this allows, so that it takes little of the time.
_LOTS_PER_EVALUATION = 4
#: Of a hundred neighbours, those up to each of these are of its sort. The rest go by family.
_SHIFT, _BY_DAY, _BY_LOAD = 22, 34, 38
#: Lots to look at in search of one that is in trouble.
_DRAWS, _LOCAL_DRAWS = 16, 200


@inlined
def _is_at_home(m: Pointer, lot: int) -> bool:
    cast = m[lot + r.CAST]
    return bool(m[m[lot + r.PIECES] + r.HOME] and not moves_for(m, lot, m[cast + r.KIND], m[cast + r.DAY]))


@called
def _ruin(m: Pointer, rng: RandomStream) -> bool:
    """Chooses a lot, with a liking for those that are late or overdraw, and a way to ruin around it."""
    lot, choice, liking = any_lot(m, rng), below(rng, 100), below(rng, 4)
    # A running plan was good, so little can be gained away from the trouble.
    is_local = m[r.TOUCHED] != 0
    draws = _LOCAL_DRAWS if is_local else _DRAWS
    if m[r.LATE] > m[r.SUNK] and liking < 2:
        for _ in range(draws):
            if is_critical(m, m[lot + r.PIECES]):
                break
            lot = any_lot(m, rng)
        if below(rng, 3) == 0:
            choice = _BY_DAY
    elif m[r.SHORT] and (liking == 2 or (is_local and liking < 2)):
        for _ in range(draws):
            if overdraws(m, lot):
                break
            lot = any_lot(m, rng)
    elif is_local and below(rng, 4):
        # Moving these again costs no move.
        for _ in range(draws):
            if not _is_at_home(m, lot):
                break
            lot = any_lot(m, rng)
    consignment = m[lot + r.CONSIGNMENT]
    if m[m[consignment + r.PLANTS] + 1] and below(rng, 16) == 0:
        plant, other = m[consignment + r.PLANT], any_lot(m, rng)
        if below(rng, 2) or m[other + r.CONSIGNMENT] == consignment:
            return change_plant(m, rng, lot, as_int64(0))
        return change_plant(m, rng, lot, m[m[other + r.CONSIGNMENT] + r.PLANT]) and change_plant(
            m, rng, other, plant
        )
    if choice < _SHIFT:
        return shift_cast(m, rng, lot)
    if choice < _BY_DAY:
        ruin_day(m, rng, lot)
    elif choice < _BY_LOAD:
        ruin_load(m, rng, lot)
    else:
        ruin_family(m, rng, lot)
    return True


@inlined
def _tie(m: Pointer) -> int:
    return int(m[r.MOVES] * r.TIES_PER_MOVE + m[r.UNREST])


@kernel
def anneal(
    memory: Ints,
    stream: RandomStream,
    weights: Weights,
    allowances: Floats,
    evaluations: int,
    late_price: float,
    best: Ints,
    best_figures: Ints,
) -> int:
    """Tries neighbours until so many lots have been lifted, and returns how many that were.

    A neighbour may raise the energy by one of the `allowances`. `best` gets the columns of the plan for which
    the cost and the `late_price` of its late days add up to least, unless `best_figures` are better already.
    They are the late days, the cost and the tie.
    """
    m, rng, done, written = pointer(memory, 0), pointer(stream, 0), 0, -(2**40)
    while done < evaluations:
        begin(m)
        allowed = allowances[below(rng, len(allowances))]
        is_kept = _ruin(m, rng)
        for entry in range(m[r.LOOSE], m[r.LOOSE] + m[r.LOOSE_COUNT]):
            is_kept = is_kept and insert(m, rng, weights, m[entry], allowed - rise(m, weights) + 1e-6)
        if is_kept and m[r.TOUCHED_COUNT] and rise(m, weights) <= allowed:
            restore(m)
            review(m)
        if not (is_kept and m[r.MOVES] <= m[r.MOST_MOVES] and rise(m, weights) <= allowed):
            undo(m)
        done += max(m[r.LOOSE_COUNT], 1)
        is_time = done >= evaluations or (done - written) * _LOTS_PER_EVALUATION >= m[r.OWN_COUNT]
        gain = late_price * (best_figures[0] - m[r.LATE]) + (best_figures[1] - m[r.COST])
        if is_time and not m[r.SHORT] and (gain > 0 or (gain == 0 and _tie(m) < best_figures[2])):
            best_figures[0], best_figures[1], best_figures[2], written = m[r.LATE], m[r.COST], _tie(m), done
            write_plan(m, best)
    return done


@kernel
def lift_overdrawn(memory: Ints, lots: Ints, only_carriers: bool) -> None:
    """In their order, those that still overdraw something."""
    m = pointer(memory, 0)
    for lot in lots:
        if m[lot + r.CAST] and (lacks_carrier(m, m[lot + r.CAST]) if only_carriers else overdraws(m, lot)):
            begin(m)
            lift(m, lot)


@kernel
def is_short(memory: Ints, lot: int) -> bool:
    return overdraws(pointer(memory, 0), lot)

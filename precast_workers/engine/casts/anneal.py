"""The search's loop: ruin a little, put the loose lots back, and keep the change or undo it."""

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.inserting import insert
from precast_workers.engine.casts.journal import Weights, begin, rise, undo
from precast_workers.engine.casts.neighbours import (
    any_lot,
    change_plant,
    is_critical,
    ruin_day,
    ruin_family,
    ruin_load,
    shift_cast,
)
from precast_workers.engine.casts.plans import write_plan
from precast_workers.engine.runtime.compiled import Floats, Ints, Pointer, as_int64, called, kernel, pointer
from precast_workers.engine.runtime.random_stream import RandomStream, below

#: So many lots can be written out in the time of one evaluation.
_LOTS_PER_EVALUATION = 16


@called
def _ruin(m: Pointer, rng: RandomStream) -> bool:
    lot, choice = any_lot(m, rng), below(rng, 100)
    if m[r.LATE] and below(rng, 100) < m[r.KNOBS + 14]:
        for _ in range(16):
            if not is_critical(m, m[lot + r.PIECES]):
                lot = any_lot(m, rng)
        if below(rng, 100) < m[r.KNOBS + 19]:
            ruin_load(m, rng, lot)
            return True
    batch = m[lot + r.BATCH]
    if m[m[batch + r.PLANTS] + 1] and below(rng, 16) == 0:
        plant, other = m[batch + r.PLANT], any_lot(m, rng)
        if below(rng, 2) or m[other + r.BATCH] == batch:
            return change_plant(m, rng, lot, as_int64(0))
        return change_plant(m, rng, lot, m[m[other + r.BATCH] + r.PLANT]) and change_plant(
            m, rng, other, plant
        )
    if choice < m[r.KNOBS + 15]:
        return shift_cast(m, rng, lot)
    choice -= m[r.KNOBS + 15]
    if choice < m[r.KNOBS + 16]:
        ruin_day(m, rng, lot)
    elif choice < m[r.KNOBS + 16] + m[r.KNOBS + 17]:
        ruin_load(m, rng, lot)
    else:
        ruin_family(m, rng, lot)
    return True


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
    """
    m, rng, done, written = pointer(memory, 0), pointer(stream, 0), 0, -(2**40)
    while done < evaluations:
        begin(m)
        allowed = allowances[below(rng, len(allowances))]
        is_kept = _ruin(m, rng)
        for entry in range(m[r.LOOSE], m[r.LOOSE] + m[r.LOOSE_COUNT]):
            is_kept = is_kept and insert(m, rng, weights, m[entry], allowed - rise(m, weights) + 1e-6)
        if not (is_kept and not m[r.SHORT] and rise(m, weights) <= allowed):
            undo(m)
        done += max(m[r.LOOSE_COUNT], 1)
        is_time = done >= evaluations or (done - written) * _LOTS_PER_EVALUATION >= 4 * m[r.OWN_COUNT]
        if is_time and late_price * (m[r.LATE] - best_figures[0]) + (m[r.COST] - best_figures[1]) < 0:
            best_figures[0], best_figures[1], written = m[r.LATE], m[r.COST], done
            write_plan(m, best)
    return done

"""The kernels keep a whole plan in one array of integers, `m`. These are the fields of its records.

A record is known by its address, and 0 is none: `m[cast + DAY]` is a cast's day. So one journal can undo any
change, and a kernel's pieces pass each other only one pointer. Days count from the start, lengths are
millimetres with the gap included, and a list is the address of entries that end with a 0.
"""

# The head, at address 0.
#: The objectives, and the guides: see `Weights`. `UPSET` is the part of `SHORT` that former casts add.
LATE, COST, OVERDUE, SPREAD, SHORT, RENT, MOVES, UNREST, UPSET = range(1, 10)
TOTALS = 9
#: The totals as they were before the neighbour, from `LATE + BEFORE` on.
BEFORE = TOTALS
#: The stamp of an address lies `STAMPS` further on, and says for which neighbour the journal has it.
JOURNAL, JOURNAL_END, STAMPS, STAMP = range(19, 23)
#: Casts lie on the days below `DAYS`. `SPARE_CAST` begins the chain of unused records.
DAYS, SPARE_CAST = range(23, 25)
#: The lots that this search begins its neighbours at, those that it has lifted, and room to sort these.
OWN, OWN_COUNT, LOOSE, LOOSE_COUNT, RANKS = range(25, 30)
#: Room for the packer: the layout being tried, the best so far, and its pieces in order.
TRIAL, CHOSEN, QUEUE = range(30, 33)
#: The former casts that a neighbour has touched, and the late days that no plan can mend.
TOUCHED, TOUCHED_COUNT, MOST_MOVES, SUNK = range(33, 37)
TOLLS, RENTS, HEAD_SIZE = 37, 38, 40

# A row has what is left of something by day. `TOLLS` further on, a cell has what one unit too few adds to
# `SHORT`, and `RENTS` further on what any unit that is taken adds to `RENT`; both times this.
PRICE_SCALE = 2**34

# A plant. Both tables go by day, and give that day if it is a working day.
NEXT_WORKDAY, LAST_WORKDAY, PLANT_NUMBER, PLANT_KINDS = range(4)

# A kind of carrier at one plant. Own moulds are a kind without pools.
#: `KIND_WIDTH` is 1 where pieces lie end to end. `CASTS_ON` has the first cast of each day.
KIND_PLANT, KIND_LENGTH, KIND_WIDTH, GAP, MOST, KIND_COST, KIND_WEIGHT, KIND_USES, POOLS, CASTS_ON = range(10)

# A pool of carriers that are alike in outages and pins. Its needs are one carrier of its row.
POOL_NEEDS, POOL_NUMBER, POOL_KIND = range(3)

# A way to cast a lot. Uses and moulds are lists of pairs: a row and an amount.
#: `WAY_WIDE` is the length of the pieces that are too wide to lie beside each other.
WAY_KIND, WAY_POOL, WAY_AREA, WAY_WIDE, USES, MOULDS = range(6)

# A lot. Its pieces lie one after the other, from `PIECES` to `PIECES_END`.
CAST, WAY, NEXT_LOT, PIECES, PIECES_END, FAMILY, CURE, FIRST_DAY, LAST_DAY, CONSIGNMENT, WAYS, BULK = range(
    12
)
LOT_SIZE = 12

# A piece. `LEAVES_BY` is the day on which its load could leave if that is too late, or else 0.
LOAD, RATE, AGE, LEAVES_BY, LENGTH, WIDTH, TURNS, X, Y, TURNED, LOT, NUMBER, HOME = range(13)
PIECE_SIZE = 13

# A piece's home in the running plan. Leaving its day or its plant adds `MOVE` to `MOVES`.
HOME_DAY, HOME_PLANT, MOVE, FORMER, HOME_X, HOME_Y, HOME_TURNED = range(7)
#: As a limit on moves, none. Moving a frozen piece counts one more.
ANY_MOVES = 2**20
#: Of two plans with equal objectives, that with fewer moves is kept, and then that with fewer strays.
TIES_PER_MOVE = 2**16

# A former cast, of the running plan. Its strays keep their day, but not their place.
#: One that `IS_BOUND` is upset if all its pieces stay, and it loses its carrier or its layout.
FORMER_POOL, FORMER_PIECES, IS_BOUND, STRAYS, ITS_UPSET, IS_TOUCHED = range(6)
FORMER_SIZE, UPSET_WORTH = 6, 2**16

# A cast. `IS_OWN` says whether this search may change it.
NEXT_CAST, CAST_FAMILY, AREA, WIDE, COUNT, DAY, HELD, KIND, POOL, FIRST_LOT, FILL, IS_OWN = range(12)
CAST_SIZE = 12

# A load. It is on time if it leaves on `ON_TIME`. `LATEST` is the highest `LEAVES_BY`, which `CRITICAL` have.
LEAVES, ON_TIME, LATEST, CRITICAL, RATES, PRIORITY, WORKDAYS, TRAVEL, TRIP, TIER = range(10)
#: `TRIPS` has the days and the cost of travel from each plant.
DUE, LOAD_PIECES, TRIPS = range(10, 13)
#: Of its pieces in the history: their number, when all are ready, and their plant if it leaves from there.
MADE, READY, MADE_AT = range(13, 16)
#: The `DUE` of a load without one, which then has no priority.
UNDATED = -(2**40)

# A tier: the loads of an erection that are due on one day. None arrives before `ARRIVAL`.
ARRIVAL, TIER_DUE, TIER_PRIORITY, TIER_LOADS, NEXT_TIER = range(5)

# A consignment: the loads that are made at one plant.
PLANT, PLACED, PLANTS, CONSIGNMENT_LOADS, CONSIGNMENT_LOTS = range(5)

# A box of a layout. A layout is their number, and then the boxes by `LEFT`.
BOX_PIECE, LEFT, RIGHT, NEAR, FAR, BOX_TURNED = range(6)
BOX_SIZE = 6

#: The guides count in such parts of a day, a cast or a piece.
WHOLE = 1024

# The rows of a plan, which has a column for each piece. A cast is known by the first of its pieces.
PLAN_DAY, PLAN_POOL, PLAN_CAST, PLAN_X, PLAN_Y, PLAN_TURNED = range(6)
PLAN_ROWS = 6

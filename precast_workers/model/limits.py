"""The largest input that is accepted. Each limit sits far above real use."""

COMPONENTS = 20_000
STAGES = 100
PLANTS = 200
SHIFTS = 24
#: Entries of a calendar's `dates`, and a plant's outages.
DATES = OUTAGES = 2_000
#: The days that the entries of a calendar's `dates` cover, added up: two centuries.
DATED_DAYS = 73_050
#: An outage, a closure or a loan of more days than this gets a notice, as a likely slip in the year.
USUAL_ABSENCE_DAYS = 300
#: Entries of `moulds_away`, and the count of each.
MOULDS_AWAY = 1_000
#: Of one stage, and of one plant. Each row of a timetable has a column for each station.
STATIONS, STATIONS_PER_PLANT = 100, 500
#: Families in the changeover tables of one plant; and its tables x families x families, as they are stored.
FAMILIES, CHANGEOVER_CELLS = 1_000, 10_000_000
#: Names in a plant's `daily_limits`, and any one limit or use.
RESOURCES = 100
AMOUNT = 10**9
NAME_LENGTH = 200
#: Types with a norm, and headings with a meaning of their own.
NORMS, COLUMNS = 5_000, 1_000
#: All labels that a table gives, with their names. A replan's result holds them twice, and must still open.
LABEL_BYTES = 16 * 2**20
#: Any one time or date, in hours from hour 0: a century.
HOURS = 876_600
#: All the work of an order book, done one operation after another.
HORIZON_YEARS = 500
MONEY = 10**12
SEEDS = 10_000
ISLANDS = 1_024
#: Seeds x islands x independently solved plants.
ISLANDS_PER_JOB = 100_000
WORKERS = 1_024
POPULATION = 10_000
#: Population x components, which bounds the size of a stored island.
POPULATION_CELLS = 20_000_000
EVALUATIONS = 10**14
TIME_LIMIT_SECONDS = 30 * 86_400
#: The most unfrozen components that `exact` takes on without a budget.
EXACT_COMPONENTS = 13
#: On which a plan's risk is judged.
SCENARIOS = 1_024
#: Of one what-if.
TRIALS = 200
#: Its islands x components, which bounds the plans that its searches pass to each other.
TRIAL_CELLS = 4_000_000
FILE_BYTES = 64 * 2**20
#: Of a cast plan: the days that it may cover, its plants, and one plant's kinds of carrier and mould types.
CAST_DAYS, CAST_PLANTS, CARRIER_KINDS, MOULD_TYPES = 3_660, 20, 50, 5_000
#: Of one kind.
CARRIERS = 10_000
#: Any length, and a load's priority.
METRES, PRIORITY = 10_000, 10**6
#: A search lays no more pieces than this on one carrier with a width.
PIECES_SIDE_BY_SIDE = 200
#: The days of a cast plan x the mould types, limits and kinds of carrier that are counted on each.
SUPPLY_CELLS = 4_000_000
#: Of one run of a cast plan, all of which write to each other.
CAST_ISLANDS = 64

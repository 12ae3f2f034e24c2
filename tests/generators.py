"""Random lines, calendars and order books for property tests."""

from hypothesis import assume
from hypothesis import strategies as st

from precast_workers.model.errors import InputError
from precast_workers.model.parsing import parse_instance

WEEK = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
SHIFTS = [
    [["08:00", "16:00"]],
    [["08:00", "12:00"], ["13:00", "17:00"]],
    [["22:00", "06:00"]],
    [["00:00", "08:00"]],
    [["06:00", "14:00"], ["14:00", "22:00"]],
    [["00:00", "24:00"]],
    [["07:00", "07:00"]],
    [["07:13", "09:00"], ["09:01", "09:20"], ["09:25", "15:47"]],
    [["06:00", "15:00"], ["14:00", "23:00"], ["23:30", "05:00"]],
]
SHORT_HOURS = st.sampled_from([0, 0, 0.0003, 0.3, 0.33, 0.5, 1, 1.2345, 2, 2.5, 4, 7.7, 8])
ANY_HOURS = SHORT_HOURS | st.sampled_from([12, 16, 24, 50.01, 400])
RATES = st.sampled_from([0, 1, 3, 12, 0.25, 4.166667])

calendars = st.fixed_dictionaries(
    {"shifts": st.sampled_from(SHIFTS), "overtime_hours": st.sampled_from([0, 0.33, 2, 4, 16])},
    optional={
        "workdays": st.sampled_from([WEEK[:5], ["wed"], ["sun", "mon", "thu"]]),
        "holidays": st.lists(st.integers(1, 20).map(lambda day: f"2027-03-{day:02}"), max_size=4),
    },
)


@st.composite
def lines(draw):
    shape = draw(st.sampled_from(["usual", "curing", "plain"]))
    if shape == "usual":
        kinds = ["interruptible"] * 2 + ["continuous", "curing"] + ["interruptible"] * 2
    else:
        station = st.sampled_from(["interruptible", "continuous"])
        head = [*draw(st.lists(station, max_size=2)), "continuous", "curing"] if shape == "curing" else []
        kinds = head + draw(st.lists(station, min_size=1, max_size=3))
    return [{"name": f"stage {number}", "kind": kind} for number, kind in enumerate(kinds)]


def _plants(name, stages):
    room = st.integers(0, 3)
    trip = st.fixed_dictionaries({"hours": SHORT_HOURS, "cost": st.sampled_from([0, 35, 99.5])})
    return st.fixed_dictionaries(
        {"name": st.just(name), "calendar": calendars},
        optional={
            "moulds": st.dictionaries(
                st.sampled_from("AB"), st.integers(1, 3), min_size=2 if name == "p0" else 1
            ),
            "buffer": room | st.lists(room | st.none(), min_size=len(stages) - 1, max_size=len(stages) - 1),
            "curing_places": st.integers(1, 3),
            "transport": st.fixed_dictionaries({"harbour": trip}),
        },
    )


def components(id_, stages, **more):
    hours = st.tuples(*(SHORT_HOURS if stage["kind"] == "continuous" else ANY_HOURS for stage in stages))
    return st.fixed_dictionaries(
        {"id": st.just(id_), "hours": hours, "late_cost": RATES, "early_cost": RATES, **more},
        optional={
            "mould": st.sampled_from("AB"),
            "due": st.integers(-5, 200),
            "release": st.sampled_from([0, 0.33, 8, 30, 100]),
            "site": st.just("harbour"),
        },
    )


@st.composite
def instances(draw, least=1, most=8, plants=(1, 3), pinned=False):
    stages = draw(lines())
    names = [f"p{number}" for number in range(draw(st.integers(*plants)))]
    data = {
        "start": draw(st.sampled_from(["2027-03-01T08:00", "2027-03-03T10:17", "2027-03-06T23:00"])),
        "stages": stages,
        "plants": [draw(_plants(name, stages)) for name in names],
        "components": [draw(components(f"c{n}", stages)) for n in range(draw(st.integers(least, most)))],
    }
    instance = _valid(data)
    for row, component in zip(data["components"], instance.components, strict=True):
        if pinned or draw(st.integers(0, 4)) == 0:
            row["plant"] = draw(st.sampled_from([plant.name for plant in instance.plants_for(component)]))
    return _valid(data)


def _valid(data):
    try:
        return parse_instance(data)
    except InputError as error:
        assume("fits no pour window" not in str(error))
        raise


@st.composite
def plans(draw, **limits):
    """An instance, and a random plan for it."""
    instance = draw(instances(**limits))
    sequences = {plant.name: [] for plant in instance.plants}
    for component in draw(st.permutations(instance.components)):
        sequences[draw(st.sampled_from([plant.name for plant in instance.plants_for(component)]))].append(
            component.id
        )
    return instance, sequences

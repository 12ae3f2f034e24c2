"""Each rule of a cast plan, in a tiny case whose best plan is worked out on paper. Day 0 is a Monday."""

import pytest

import precast_workers as precast
from precast_workers.model.casts.faults import faults
from precast_workers.model.casts.schedule import Schedule
from tests.casts.generators import day

WEEK = {"workdays": ["mon", "tue", "wed", "thu", "fri"]}
BED, TABLE = {"length": 10}, {"length": 4, "width": 3}


def piece(due=3, **keys):
    return {"carrier": "bed", "length": 4, "due": None if due is None else day(due)} | keys


def book(pieces, *plants, bed=None, **plant):
    plants = [{"carriers": {"bed": BED | (bed or {})}} | plant | own for own in plants or [{}]]
    rows = [{"id": chr(65 + number)} | own for number, own in enumerate(pieces)]
    return {"format": 3, "start": f"{day(0)}T07:00", "plants": plants, "components": rows}


def flat(length, width, **keys):
    return piece(length=length, width=width, **keys)


def outage(first, last, **keys):
    return [{"carrier": "bed", "from": day(first), "to": day(last)} | keys]


def far(name, hours, cost):
    return {"name": name, "transport": {"quay": {"hours": hours, "cost": cost}}}


ONE = {"uses": {"mix": 1}}
#: The book, and the late days and the cost of its plan 1.
CASES = {
    "pieces share a cast": (book([piece(), piece()]), 0, 100),
    "one that is due later waits in the yard": (book([piece(), piece(9)]), 0, 106),
    "dear storage is worth a second cast": (book([piece(), piece(9, storage_cost=20)]), 0, 200),
    "pieces end to end fill the bed exactly": (book([piece(length=5), piece(length=5)]), 0, 100),
    "a gap parts them": (book([piece(length=5), piece(length=5)], bed={"gap": 0.001}), 0, 201),
    "no gap is needed at the ends": (book([piece(length=4.5), piece(length=4.5)], bed={"gap": 1}), 0, 100),
    "a second carrier": (book([piece(length=6), piece(length=6)], bed={"count": 2}), 0, 200),
    "most pieces": (book([piece(), piece()], bed={"most_pieces": 1}), 0, 201),
    "a carrier without a length takes one": (book([piece(), piece()], bed={"length": None}), 0, 201),
    "a battery": (book([piece()] * 3, bed={"length": None, "most_pieces": 3}), 0, 100),
    "families": (book([piece(family="x"), piece(family="y")]), 0, 201),
    "side by side": (book([flat(4, 1.5), flat(4, 1.5)], bed=TABLE), 0, 100),
    "a gap across": (book([flat(4, 1.5), flat(4, 1.5)], bed=TABLE | {"gap": 0.01}), 0, 201),
    "not turned": (book([flat(3, 3), flat(3, 1)], bed=TABLE), 0, 201),
    "turned": (book([flat(3, 3), flat(3, 1, turn=True)], bed=TABLE), 0, 100),
    "a pinwheel": (book([flat(2, 1, turn=True)] * 4 + [flat(1, 1)], bed={"length": 3, "width": 3}), 0, 100),
    "the cheaper kind": (
        book([piece(carrier=["bed", "t"])], carriers={"bed": BED, "t": BED | {"cost": 7}}),
        0,
        7,
    ),
    "own moulds cost nothing": (book([piece(carrier=None)] * 2), 0, 0),
    "one mould": (book([piece(carrier=None, mould="m")] * 2, moulds={"m": 1}), 0, 1),
    "moulds on a carrier": (book([piece(mould="m")] * 2, moulds={"m": 1}), 0, 201),
    "a mould is held by the slowest piece of its cast": (
        book([piece(mould="m"), piece(cure_days=3), piece(2, carrier=None, mould="m")], moulds={"m": 1}),
        1,
        200,
    ),
    "a mould is away for all that day": (
        book([piece(mould="m")], moulds={"m": 1}, moulds_away=[{"mould": "m", "until": day(3)}]),
        2,
        100,
    ),
    "a mould is back before work": (
        book([piece(mould="m")], moulds={"m": 1}, moulds_away=[{"mould": "m", "until": f"{day(3)}T08:00"}]),
        1,
        100,
    ),
    "curing holds the carrier": (book([piece(4, length=6, cure_days=2)] * 2), 0, 202),
    "the slowest piece strips the cast": (book([piece(2), piece(3, cure_days=3)]), 1, 100),
    "ageing": (book([piece(age_days=4)]), 2, 104),
    "release": (book([piece(release=day(5))]), 3, 100),
    "stripped after the weekend": (book([piece(5, release=day(4))], calendar=WEEK), 2, 100),
    "a load may leave on its Sunday": (book([piece(6)], calendar=WEEK), 0, 102),
    "a holiday": (book([piece(1)], calendar={"holidays": [day(0)]}), 1, 100),
    "a daily limit": (book([piece(**ONE)] * 2, daily_limits={"mix": 1}), 0, 201),
    "thirds fill a limit": (
        book([piece(length=1, uses={"mix": 2 / 3})] * 3, daily_limits={"mix": 2}),
        0,
        100,
    ),
    "a cast's own use": (book([piece(**ONE)] * 2, bed=ONE, daily_limits={"mix": 2}), 0, 201),
    "a weekday's limit": (
        book([piece(**ONE)], daily_limits={"mix": {"limit": 1, "weekdays": {"wed": 0}}}),
        0,
        101,
    ),
    "a date beats a range": (
        book(
            [piece(**ONE)], daily_limits={"mix": {"limit": 1, "dates": {day(0): 1, f"{day(0)}/{day(5)}": 0}}}
        ),
        0,
        102,
    ),
    "only one date will do for the larger": (
        book(
            [piece(**ONE), piece(9, uses={"mix": 2})],
            daily_limits={"mix": {"limit": 1, "dates": {day(2): 2}}},
        ),
        0,
        207,
    ),
    "an outage of the kind": (book([piece()], bed={"count": 2}, outages=outage(0, 3)), 2, 100),
    "an outage of one": (book([piece()], bed={"count": 2}, outages=outage(0, 3, number=1)), 0, 100),
    "an outage while it cures": (book([piece(cure_days=2)], outages=outage(2, 2)), 0, 101),
    "a long outage": (book([piece()], outages=outage(0, 400)), 399, 100),
    "a load waits for its last piece": (book([piece(load="l"), piece(9, load="l", release=day(4))]), 2, 100),
    "priority": (book([piece(1, length=6), piece(1, length=6, priority=3)]), 1, 200),
    "a load has its highest priority": (
        book([piece(0, load="l"), piece(0, load="l", priority=2.5)]),
        2.5,
        100,
    ),
    "erection order": (book([piece(1, erection="e", release=day(3)), piece(2, erection="e")]), 5, 100),
    "loads of one day do not wait": (
        book([piece(1, erection="e", release=day(3)), piece(1, erection="e")]),
        3,
        200,
    ),
    "stock sets its load's date": (book([piece(0, load="l", status="stock"), piece(9, load="l")]), 1, 100),
    "a held piece does not": (book([piece(0, load="l", status="hold"), piece(9, load="l")]), 0, 100),
    "stock waits for the load ahead": (
        book([piece(0, erection="e", release=day(2)), piece(1, erection="e", status="stock")]),
        5,
        100,
    ),
    "without a due date": (book([piece(None, age_days=2)]), 0, 102),
    "travel in whole days": (book([piece(1, site="quay")], far("p", 47, 9)), 1, 109),
    "the cheaper plant": (book([piece(site="quay")], far("p", 1, 9), far("q", 1, 4)), 0, 104),
    "the plant that is in time": (book([piece(site="quay")], far("p", 1, 9), far("q", 72, 4)), 0, 109),
    "a load is made at one plant": (
        book([piece(1, length=6, load="l")] * 2, {"name": "p"}, {"name": "q"}),
        1,
        201,
    ),
    "a pinned plant": (book([piece(site="quay", plant="p")], far("p", 1, 9), far("q", 1, 4)), 0, 109),
    "a pinned day": (book([piece(cast_on=day(0)), piece()]), 0, 104),
    "pinned carriers": (book([piece(cast_at="bed 1"), piece(cast_at="bed 2")], bed={"count": 2}), 0, 200),
    "pinned together": (book([piece(1, cast_with="w"), piece(9, cast_with="w", release=day(2))]), 2, 106),
    "pins that first fit would not keep": (
        book([piece(length=own, cast_on=day(2)) for own in (5, 4, 3, 3, 3, 2)], bed={"count": 2}),
        0,
        200,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_best_plan(name):
    data, late_days, cost = CASES[name]
    plan = precast.casts(precast.read(data), evaluations=10_000, workers=1).front[0]
    assert (plan.late_days, plan.cost) == (late_days, cost)


def test_the_front_trades_late_days_for_a_cast():
    result = precast.casts(precast.read(book([piece(1), piece(9, release=day(3))])), evaluations=20_000)
    assert [(plan.late_days, plan.cost) for plan in result.front] == [(0, 200), (3, 105), (8, 100)]


def test_pieces_without_a_date_are_cast_at_once():
    result = precast.casts(
        precast.read(book([piece(None, length=6)] * 3 + [piece(30, length=6)])), evaluations=50_000
    )
    assert [str(cast.date) for cast in result.front[0].casts] == [day(0), day(1), day(2), day(29)]


LONG = {"mix": {"limit": 0, "dates": {day(1): 1}}}
#: The book, and what the message says.
REFUSED = {
    "too long": (book([piece(length=11)]), "'A': cannot be cast: 11 m does not fit a bed of 10 m"),
    "too wide": (book([flat(2, 3.5)], bed=TABLE), "does not fit a bed of 4 x 3 m, unless it may turn"),
    "no size": (book([piece()], bed=TABLE), "it has no width, which a bed needs"),
    "no such kind": (book([piece(carrier="bad")]), "no plant has a carrier 'bad'; did you mean 'bed'"),
    "no such mould": (book([piece(mould="m")], moulds={"n": 1}), "it needs 1 mould 'm', and there is none"),
    "over a limit": (
        book([piece(uses={"mix": 3})], daily_limits={"mix": 2}),
        "uses 3 of mix, and the limit is 2",
    ),
    "a limit of 0": (book([piece(**ONE)], daily_limits={"mix": 0}), "mix: is 0 on every working day"),
    "a limit that runs out": (book([piece(**ONE)] * 2, daily_limits=LONG), "component '.': no day was found"),
    "two sites": (
        book([piece(load="l", site="x"), piece(load="l", site="y")]),
        "is 'y', but 'x' for 'A'.*load 'l'",
    ),
    "two erections": (book([piece(load="l", erection="x"), piece(load="l")]), "is empty, but 'x' for 'A'"),
    "two plants": (
        book([piece(load="l", plant="p"), piece(load="l", plant="q")], {"name": "p"}, {"name": "q"}),
        "is 'q', but 'p' for 'A'",
    ),
    "no plant for the whole load": (
        book([piece(load="l", mould=m) for m in "ab"], *({"name": m, "moulds": {m: 1}} for m in "ab")),
        "no one plant can make all of 'l'",
    ),
    "pinned on a Sunday": (
        book([piece(cast_on=day(6))], calendar=WEEK),
        "Sunday 2027-03-07, is no working day",
    ),
    "pinned before release": (book([piece(cast_on=day(1), release=day(2))]), "lies before its release"),
    "pinned in an outage": (book([piece(cast_on=day(1))], outages=outage(1, 1)), "every bed is down"),
    "pinned on no carrier": (book([piece(cast_at="bed 2")]), "there is no bed 2"),
    "pins on one carrier": (
        book([piece(length=6, cast_on=day(1))] * 2),
        r"pins clash.*'.' \(2027-03-02\) has no room beside '.'.*fit them on the bed",
    ),
    "pins over a limit": (
        book(
            [piece(cast_on=day(1), **ONE)] * 2 + [piece(cast_on=day(1), length=1)], daily_limits={"mix": 1.5}
        ),
        r"beside '[AB]' \(2027-03-02\): they use 2 of mix, and the limit is 1.5",
    ),
    "pins on one mould": (
        book([piece(cast_on=day(1), mould="m")] * 2, moulds={"m": 1}),
        "they hold 2 of the mould 'm' on 2027-03-02, and there are 1",
    ),
    "pins of two families": (
        book([piece(cast_on=day(1), cast_at="bed 1", family=own) for own in "xy"], bed={"count": 2}),
        "they differ in family",
    ),
    "pins while one cures": (
        book([piece(cast_on=day(1), cure_days=2), piece(cast_on=day(2))]),
        "pins clash.*'(A.*'B|B.*'A)",
    ),
    "together on two days": (
        book([piece(cast_with="w", cast_on=day(n)) for n in (1, 2)]),
        "cast_with 'w' must agree",
    ),
    "together but too long": (book([piece(length=6, cast_with="w")] * 2), "'A', 'B' cannot be one cast"),
    "together in no layout": (book([flat(2.5, 2, cast_with="w")] * 2, bed=TABLE), "no layout.*'A', 'B'"),
    "due too far off": (book([piece(4000)]), "due: lies more than 3,660 days after the start"),
    "too much work": (book([piece(length=6, cure_days=2000)] * 3), "A plan covers at most 3,660 days"),
    "hours for a date": (book([piece() | {"due": 40}]), "due: must be a date"),
    "an id twice": (book([piece(id="X")] * 2), "'X' is given twice"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_bad_input_is_named(name):
    data, message = REFUSED[name]
    with pytest.raises(precast.InputError, match=message):
        precast.casts(precast.read(data), evaluations=1, workers=1)


@pytest.mark.parametrize(
    "name", [name for name in CASES if "outage" in name or "pinned" in name or "limit" in name]
)
def test_the_plain_check_misses_no_plan_that_ignores_a_rule(name):
    """The best plan without a book's limits, outages and pins is either no better, or has a fault."""
    data, late_days, cost = CASES[name]
    dropped = ("daily_limits", "outages", "cast_on", "cast_at", "cast_with", "plant")
    free = data | {
        key: [{k: v for k, v in row.items() if k not in dropped} for row in data[key]]
        for key in ("plants", "components")
    }
    plan = precast.casts(precast.read(free), evaluations=5_000, workers=1).front[0]
    schedule = Schedule(precast.read(data), plan.casts)
    assert (plan.late_days, plan.cost) == (late_days, cost) or list(faults(schedule))


def test_a_piece_is_turned_only_where_it_needs_to_be():
    pieces = [flat(2.8, 1.4, turn=True) for _ in range(3)]
    for seed in range(5):
        result = precast.casts(
            precast.read(book(pieces, bed={"length": 12, "width": 3})), evaluations=300, seed=seed
        )
        assert not any(own.turned for cast in result.front[0].casts for own in cast.pieces)


def test_the_lists_name_every_piece_of_a_load_and_a_load_that_leaves_on_a_closed_day(tmp_path):
    pieces = [piece(6, load="l"), piece(6, load="l", status="stock"), piece(6, load="l", status="hold")]
    precast.save(precast.casts(precast.read(book(pieces, calendar=WEEK)), evaluations=100), tmp_path)
    assert (tmp_path / "loads.csv").read_text("utf-8-sig").splitlines()[1].endswith('"A, B (stock)",1')
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "B (stock)" in page
    assert "a day without shifts: 1 load, such as l on Sun 7 Mar" in page

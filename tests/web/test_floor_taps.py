"""From the floor's lists, by way of its taps, to the history of the next replan."""

from datetime import date, timedelta
from random import Random

import pytest

import precast_workers as precast
from precast_workers.api.floor_bookings import behind_the_floor, booked_count, failed_pieces
from precast_workers.model.line.instance import parse_instance
from precast_workers.model.line.result import Plan, Result
from precast_workers.model.line.timetable import Timetable
from tests.casts.hand_plans import (
    TABLE,
    cast,
    march,
    piece,
    plant,
    random_schedule,
    random_works,
    result,
    works,
)
from tests.support import example
from tests.web.tablets import Works, moment, rows_of

MONDAY, TUESDAY, WEDNESDAY, THURSDAY = (f"{day} 07:00" for day in (1, 2, 3, 4))


@pytest.fixture
def hall():
    """A and B share a table on Monday, beside C and the stair S. D and E follow on Tuesday and Wednesday."""
    pieces = [piece("A", 4, due=2), piece("B", 4, due=2), piece("S", carrier=None, due=2)]
    pieces += [piece(id_, due=due) for id_, due in (("C", 2), ("D", 3), ("E", 4))]
    monday = [cast(1, "A", ("B", 5)), cast(1, "C", on="table 2"), cast(1, "S", on=None)]
    tables = plant(carriers={"table": TABLE | {"count": 2}})
    return Works(result(works(pieces, tables), [*monday, cast(2, "D"), cast(3, "E")]))


def line_of(ids="abc", start="2027-03-01T08:00", **plant):
    """The pieces enter an hour apart, and are cast from the third hour on."""
    rows = [{"id": id_, "hours": [1, 1, 1, 12, 1, 1], "due": 30, "late_cost": 1} for id_ in ids]
    instance = parse_instance({"start": start, "plants": [{"name": "main"} | plant], "components": rows})
    return Works(Result(front=[Plan.of(Timetable.of(instance, {"main": list(ids)}))], instance=instance))


def cast_days(made):
    return {id_: own.date.day for id_, own in made.instance.history.cast_of.items()}


def stages_done(made):
    return {id_: len(own.ends) for id_, own in made.instance.begun.items()}


def booked(sheet):
    rows = rows_of(sheet).items()
    return {id_: states for id_, row in rows if (states := [own.state for own in row.buttons if own.booked])}


def test_a_chain_without_taps_is_replanned_as_ever(hall):
    made = hall.replan(TUESDAY)
    assert (made.instance.history.reported_until, hall.warnings) == (None, "")
    assert "taps_until" not in made.to_data()["rescheduling"]


def test_a_skipped_piece_is_missed_and_a_list_without_taps_is_assumed(hall):
    hall.tap("table", "1 10:00", "begun", "A", "B")
    made = hall.replan(WEDNESDAY)
    assert (cast_days(made), made.rescheduling.missed) == ({"A": 1, "B": 1, "S": 1, "D": 2}, ["C"])
    assert "count as not cast: 'C'" in hall.warnings
    assert "for 2 pieces ('S', 'D')" in hall.warnings
    assert "own moulds on Mon 1 Mar, table on Tue 2 Mar" in hall.warnings


def test_a_failure_or_an_early_cast_does_not_make_the_rest_of_a_list_missed(hall):
    hall.tap("table", "1 10:00", "failed", "A")
    hall.tap("table", "1 11:00", "begun", "E", day=3)
    made = hall.replan(THURSDAY)
    assert (made.rescheduling.missed, cast_days(made)["E"]) == ([], 1)
    assert "made early: 'E'" in hall.warnings


def test_the_day_that_a_tap_books(hall):
    hall.tap("table", "2 09:00", "begun", "A", day=1)
    hall.tap("table", "2 09:00", "begun", "C")
    sheet = hall.sheet("table", "2 09:30")
    assert [(row.item.mark, row.undoes) for row in sheet.left_over] == [("C", "begun"), ("B", None)]
    assert (sheet.day, sheet.left_count) == (march(2), 1)
    assert cast_days(hall.replan(WEDNESDAY)).items() >= {"A": 1, "C": 2}.items()


@pytest.mark.parametrize(("clock", "day"), [(-40, 1), (1, 2), (20, 3)])
def test_without_work_today_the_nearest_day_is_shown(hall, clock, day):
    assert hall.sheet("table", moment(MONDAY) + timedelta(clock)).day == march(day)


def test_a_tap_is_taken_back_unless_another_has_replaced_it(hall):
    hall.tap("table", "1 10:00", "begun", "A", "B")
    stale = rows_of(hall.sheet("table", "1 10:01"))
    hall.tap("table", "1 10:02", "begun", "A", "B", back=True)
    hall.tap("table", "1 10:03", "begun", "A")
    hall.send([stale["A"]], "begun", "1 10:04", back=True)
    assert booked(hall.sheet("table", "1 11:00")) == {"A": ["begun"]}
    assert booked_count(hall, hall.result, "ABC", march(1)) == 1


def test_a_failed_piece_is_made_again_once_and_its_taps_are_not_the_recasts(hall):
    hall.tap("table", "1 10:00", "begun", "A", "B", "C")
    stale = rows_of(hall.sheet("table", "1 11:00"))
    hall.tap("table", "2 06:00", "failed", "A", day=1)
    assert failed_pieces(hall, hall.result) == ["A"]
    assert hall.replan(TUESDAY, pin="A=2027-03-03").rescheduling.recast == ["A"]
    assert "does not count for the new piece" in hall.send([stale["A"]], "done", "2 08:00")[0]
    assert (failed_pieces(hall, hall.result), booked(hall.sheet("table", WEDNESDAY))) == ([], {})
    assert hall.replan(WEDNESDAY).rescheduling.recast == []
    hall.tap("table", "3 10:00", "begun", "A")
    made = hall.replan(THURSDAY)
    assert (made.instance.history.failed, cast_days(made)["A"]) == ({"A (failed)": "A"}, 3)
    assert hall.replan("12 07:00", forget_before="2027-03-03").rescheduling.recast == []
    assert hall.replan("15 07:00").rescheduling.recast == []


def test_taps_of_the_replans_own_day_are_pins_and_are_given_again(hall):
    hall.tap("table", "1 10:00", "begun", "A", "B")
    hall.tap("table", "1 11:00", "failed", "B")
    today = hall.replan("1 12:00").rescheduling
    assert (today.cast_today, today.recast, "next day's replan" in hall.warnings) == (["A", "B"], [], True)
    hall.tap("table", "1 13:00", "begun", "C")
    made = hall.replan(TUESDAY)
    assert (cast_days(made).keys(), made.rescheduling.recast) == ({"A", "B (failed)", "C", "S"}, ["B"])


def test_more_casts_today_than_tables_wait_for_tomorrows_replan(hall):
    hall.tap("table", "1 10:00", "begun", "A", "B", "C")
    hall.tap("table", "1 11:00", "begun", "D", day=2)
    assert hall.replan("1 12:00").rescheduling.cast_today == ["A", "B", "C"]
    assert "no plan can have" in hall.warnings
    assert cast_days(hall.replan(TUESDAY))["D"] == 1


def test_a_tap_after_the_replan_was_read_counts_in_the_next(hall):
    hall.tap("table", "1 10:00", "begun", "A", "B")
    made = hall.replanned(TUESDAY)
    hall.tap("table", "2 07:00", "begun", "C", day=1)
    hall.run(made)
    assert cast_days(hall.replan(TUESDAY))["C"] == 1


def test_the_planners_table_wins_for_good_but_a_failure_stays(hall):
    hall.tap("table", "1 10:00", "begun", "A", "B", "C")
    hall.tap("table", "1 11:00", "failed", "C")
    made = hall.replan(TUESDAY, progress=[{"id": "B"}, {"id": "C"}], pin="B=2027-03-03")
    assert (cast_days(made).keys(), made.rescheduling.recast) == ({"A", "C (failed)", "S"}, ["C"])
    assert "tapped these otherwise: 'B'" in hall.warnings
    assert "B" not in cast_days(hall.replan(WEDNESDAY))
    hall.tap("table", "3 10:00", "begun", "B")
    assert cast_days(hall.replan(THURSDAY))["B"] == 3


def test_an_earlier_plan_that_runs_again_gets_the_taps_since(hall):
    first = hall.result
    hall.tap("table", "1 10:00", "begun", "A", "B", "C")
    hall.tap("table", "1 11:00", "failed", "C")
    hall.replan(TUESDAY, pin="C=2027-03-02")
    hall.tap("table", "2 10:00", "begun", "C", "D")
    hall.run(first)
    made = hall.replan(WEDNESDAY)
    assert (cast_days(made), made.rescheduling.recast) == ({"A": 1, "B": 1, "S": 1, "C": 2, "D": 2}, [])


def test_a_tap_from_an_older_plan_on_a_cancelled_piece_is_told_to_both(hall):
    stale = rows_of(hall.sheet("table", "1 08:00"))
    hall.replan("1 08:00", drop="C")
    assert "Tell the planner" in hall.send([stale["C"]], "begun", "1 09:00")[0]
    hall.replan(TUESDAY)
    assert "no longer planned; check on them: 'C'" in hall.warnings


@pytest.mark.parametrize("station", ["table", "casting 1"])
def test_the_progress_table_has_the_taps_and_gives_the_same_history(hall, station):
    own, first = (hall, "A") if station == "table" else (line_of(), "a")
    own.tap(station, "1 11:30", "done", first)
    rows = own.progress(moment(TUESDAY))
    assert rows != precast.progress(own.result, at=moment(TUESDAY))
    assert own.replanned(TUESDAY, progress=rows).instance.history == own.replanned(TUESDAY).instance.history


def test_one_station_of_a_line_has_a_tablet():
    line = line_of()
    line.tap("casting 1", "1 13:00", "begun", "a")
    line.tap("casting 1", "1 14:00", "done", "a", "b")
    made = line.replan("2 12:00")
    assert stages_done(made) == {"a": 6, "b": 6, "c": 2}
    assert made.instance.begun["a"].starts[2:4] == (5, 6)
    assert "have not begun: 'c' at casting" in line.warnings and "demoulding (2 operations)" in line.warnings


def test_untidy_taps_on_a_line_are_facts():
    line = line_of()
    line.tap("casting 1", "1 10:30", "done", "a")
    line.tap("casting 1", "1 11:00", "begun", "a", "b")
    line.tap("embedded parts 1", "9 08:00", "done", "b", day=1)
    assert stages_done(line.replan("1 16:00")) == {"a": 3, "b": 2, "c": 1}
    assert "still under way: 'b' at casting" in line.warnings


def test_a_failure_on_a_line_is_made_again_once():
    line = line_of()
    line.tap("casting 1", "1 11:00", "done", "a")
    line.tap("casting 1", "1 11:05", "failed", "a")
    made = line.replan("1 11:30", progress=[{"id": "b", "stage": "mould assembly", "end": 2}])
    assert (made.rescheduling.recast, "a" in made.instance.begun) == (["a"], False)
    assert "a" not in booked(line.sheet("casting 1", "1 12:00"))
    assert line.replan("2 12:00").rescheduling.recast is None


def test_a_tap_later_than_the_replans_moment_waits():
    line = line_of()
    line.tap("mould assembly 1", "1 09:30", "begun", "a")
    assert "a" not in line.replan("1 09:00").instance.begun and "only in a later replan" in line.warnings
    assert line.replan("1 10:00").instance.begun["a"].starts == (1.5,)


def test_a_night_shift_is_one_list():
    line = line_of("abcdef", "2027-03-01T22:00", calendar={"shifts": [["22:00", "06:00"]]})
    sheet = line.sheet("mould assembly 1", "2 03:00")
    assert (sheet.day, sheet.books_as_planned, len(rows_of(sheet))) == (date(2027, 3, 1), False, 6)
    assert rows_of(sheet)["c"].item.lead == "Tue 2 Mar 00:00 – Tue 2 Mar 01:00"


def test_a_plan_without_dates_books_the_planned_times():
    line = line_of(start=None)
    assert line.lists.day_name(line.sheet("casting 1", MONDAY).day) == "day 1"
    line.tap("casting 1", "20 17:00", "done", "a")
    rows = line.progress(8)
    assert [row["end"] for row in rows if row["stage"] == "casting"] == [3, None, None]


def tap_at_random(own, chance, clock):
    station = chance.choice(list(own.lists.labels))
    day = chance.choice([None, None, *own.lists.days(station)[:4]])
    if rows := [row for row in rows_of(own.sheet(station, clock, day)).values() if not row.item.is_replaced]:
        state = chance.choice(["begun"] * 4 + ["done"] * 3 + ["failed"])
        own.send(
            chance.sample(rows, chance.randint(1, min(len(rows), 3))),
            state,
            clock,
            back=chance.random() < 0.1,
        )


@pytest.mark.parametrize("seed", range(6))
def test_no_taps_make_a_replan_impossible_or_lose_a_failure(seed):
    chance = Random(seed)
    if seed % 2:
        instance = random_works(seed, 7)
        own = Works(result(instance, random_schedule(instance, seed).plan.casts))
    else:
        own = Works(precast.solve(example("carousel"), evaluations=200, workers=1, islands=1))
    clock, results = own.lists.start, [own.result]
    for _ in range(4):
        for _ in range(8):
            tap_at_random(own, chance, clock := clock + timedelta(minutes=chance.randrange(200)))
        if chance.random() < 0.15:
            own.run(chance.choice(results))
        failed = failed_pieces(own, own.result)
        results.append(made := own.replan(clock := clock + timedelta(minutes=1)))
        assert sorted(failed) == sorted([*(made.rescheduling.recast or ()), *failed_pieces(own, made)])


def test_a_cast_plan_is_behind_the_floor_only_where_new_taps_contradict_it(hall):
    def behind(made):
        return behind_the_floor(hall, made.model_copy(update={"job_id": "new"}), 1) or ""

    same, moved = (hall.replanned(MONDAY, freeze=24, pin=pin) for pin in ((), "D=2027-03-04"))
    without_b = hall.replanned(MONDAY, freeze=24, drop="B")
    hall.tap("table", "1 10:00", "begun", "A", "B", "C")
    hall.tap("table", "2 10:00", "done", "A", day=1)
    assert (behind(hall.result), behind(same), behind(moved)) == ("", "", "")
    assert "booked B since" in behind(without_b)
    hall.tap("table", "2 10:00", "begun", "D")
    hall.tap("table", "2 11:00", "failed", "C", day=1)
    assert "booked C, D since" in behind(moved)
    made = hall.replanned(WEDNESDAY)
    hall.tap("table", "3 08:00", "done", "A", day=1, back=True)
    assert behind(made) == ""
    hall.tap("table", "3 08:00", "failed", "C", day=1, back=True)
    hall.tap("table", "3 08:00", "begun", "D", day=2, back=True)
    assert "taken back a tap on C, D since" in behind(made)


def test_nothing_is_added_to_a_cast_that_is_poured():
    instance = works([piece("A", 4), piece("B", 4)], plant())
    hall = Works(result(instance, [cast(1, "A"), cast(2, "B")]))
    made = hall.replanned(MONDAY, pin=["A=2027-03-01", "B=2027-03-01"])
    made = made.model_copy(
        update={"job_id": "new", "front": result(instance, [cast(1, "A", ("B", 5))]).front}
    )
    hall.tap("table", "1 10:00", "begun", "A")
    assert "booked A since" in behind_the_floor(hall, made, 1)


def test_a_line_plan_is_behind_the_floor_if_it_puts_a_piece_ahead_of_one_that_has_begun():
    line = line_of()
    line.tap("mould assembly 1", "1 08:10", "begun", "a")
    made = line.replanned("1 08:30")

    def behind(order):
        front = [Plan.of(Timetable.of(made.instance, {"main": list(order)}))]
        return behind_the_floor(line, made.model_copy(update={"job_id": "new", "front": front}), 1) or ""

    line.tap("mould assembly 1", "1 09:20", "begun", "b")
    assert (behind("abc"), "booked b since" in behind("acb")) == ("", True)
    line.tap("mould assembly 1", "1 09:30", "begun", "a", back=True)
    assert "taken back a tap on a since" in behind("abc")


@pytest.mark.parametrize("state", ["begun", "done", "failed"])
def test_a_tap_at_a_station_that_the_piece_cannot_have_reached_makes_no_history(state):
    line = line_of()
    line.replan("1 08:30")
    assert "c cannot have got so far" in line.tap("finishing 1", "1 14:00", state, "c", day=2)[0]
    row = rows_of(line.sheet("finishing 1", "1 14:00", 2))["c"]
    assert ("does not count" in row.item.note, row.undoes, failed_pieces(line, line.result)) == (
        True,
        state,
        [],
    )
    made = line.replanned("1 15:00")
    assert "that tap does not count: 'c'" in line.warnings
    line.tap("finishing 1", "1 14:01", state, "c", day=2, back=True)
    assert (made.rescheduling.recast, stages_done(made)["c"], line.bookings("job", "c")) == (None, 3, {})


def test_the_time_to_get_there_counts_from_the_last_replan():
    line = line_of("abcdefghijklmnopqrst")
    line.replan("1 23:00", pick=1)
    first, *_, last = line.result.pick(1).sequences["main"]
    assert line.tap("finishing 1", "2 10:00", "done", first) == []
    day = line.lists.days(line.sheet("finishing 1", MONDAY).station)[-1]
    assert "cannot have got so far" in line.tap("finishing 1", "2 08:00", "done", last, day=day)[0]


def test_a_piece_that_is_not_due_to_be_cast_is_not_stripped(hall):
    assert "E cannot have got so far" in hall.tap("table", "1 10:00", "done", "E", day=3)[0]
    assert "E" not in cast_days(hall.replan(TUESDAY, pin="E=2027-03-03"))
    assert "that tap does not count: 'E'" in hall.warnings
    assert booked(hall.sheet("table", WEDNESDAY)) == {}
    assert hall.tap("table", "3 10:00", "done", "E") == []
    assert cast_days(hall.replan(THURSDAY))["E"] == 3


def test_only_the_taps_of_the_day_are_counted():
    line = line_of()
    line.tap("casting 1", "1 11:00", "done", "a", "b")
    line.tap("demoulding 1", "2 08:30", "done", "a")
    assert [booked_count(line, line.result, "abc", march(day)) for day in (1, 2, 3)] == [2, 1, 0]


def test_work_that_failed_is_not_on_the_list_of_the_replans_day():
    line = line_of()
    line.tap("casting 1", "1 10:00", "begun", "a")
    line.tap("casting 1", "1 10:30", "failed", "a")
    line.replan("2 06:20")
    assert "a (failed)" not in rows_of(line.sheet("casting 1", "2 06:30"))
    assert rows_of(line.sheet("casting 1", "2 06:30", 1))["a (failed)"].item.lead == "10:00"


def test_what_a_replan_has_only_assumed_does_not_look_booked(hall):
    hall.tap("table", "1 10:00", "begun", "A", "B", "C")
    hall.replan(THURSDAY)
    assert booked(hall.sheet("table", TUESDAY)) == {}
    hall.tap("table", "2 10:00", "begun", "D")
    assert booked(hall.sheet("table", "2 11:00")) == {"D": ["begun"]}
    line = line_of()
    line.tap("casting 1", "1 11:00", "done", "a")
    line.replan("3 08:00")
    assert "for 3 pieces ('a', 'b', 'c')" in line.warnings
    assert booked(line.sheet("demoulding 1", "2 08:00")) == {}

"""A cast plan's progress table: what is written, how it is read, and the history that it gives."""

import json

import pandas as pd
import pytest

import precast_workers as precast
from precast_workers.model.casts.replan.instructions import Changeover
from precast_workers.report.casts.replan import Replan
from tests.casts.floor import Morning, rows
from tests.casts.hand_plans import TABLE, cast, march, piece, plant, result, works
from tests.support import precast as command

TABLES = {"table": TABLE | {"count": 3}}
AS_PLANNED = [(1, "table 1", "A B"), (1, "table 2", "C"), (2, "table 1", "D")]
ALL = (("A", 1), ("B", 1), ("C", 1), ("D", 2))


def running(*plants, **changes):
    """Wednesday the 3rd is the morning of most tests."""
    pieces = [piece(id_, 4, due=20, **changes.get(id_, {})) for id_ in "ABCDEF"]
    instance = works([*pieces, piece("H", 4, status="hold")], *plants or [plant(carriers=TABLES)])
    first = cast(1, "A", ("B", 5)), cast(1, "C", on="table 2"), cast(2, "D")
    return result(instance, [*first, cast(3, "E", on="table 3"), cast(9, "F")])


def morning(*bookings, day=3, plan=None):
    return Morning(plan or running(), day, progress=rows(*bookings))


@pytest.mark.parametrize("name", ["sheet.xlsx", "sheet.csv", "sheet.json"])
def test_the_sheet_given_back_gives_the_history_of_no_table(tmp_path, name):
    (tmp_path / "result.json").write_text(running().to_json())
    asked = "progress", "result.json", "--at", "2027-03-03T15:00"
    if name.endswith("json"):
        (tmp_path / name).write_text(command(*asked, "--json", cwd=tmp_path).stdout)
        assert json.loads((tmp_path / name).read_text())[2] == {
            "id": "C", "cast_on": "2027-03-01", "cast_at": "table 2", "load": None, "size": "4 x 4 m",
        }  # fmt: skip
    else:
        for _ in range(2):
            assert "Wrote 4 pieces" in command(*asked, "--out", name, cwd=tmp_path).stderr
    reported, assumed = Morning(running(), 3, progress=tmp_path / name), Morning(running(), 3)
    assert reported.history == AS_PLANNED
    assert reported.instance.past_casts == assumed.instance.past_casts
    assert (reported.notices, reported.rescheduling.missed) == ([], [])


def test_the_sheet_begins_where_the_last_table_ended():
    later = cast(3, "E"), cast(9, "F")
    assumed, reported = Morning(running(), 3).planned(*later), morning(*ALL).planned(*later)
    assert [row["id"] for row in precast.progress(assumed, at="2027-03-04")] == list("ABCDE")
    assert [row["id"] for row in precast.progress(reported, at=72)] == ["E"]


def test_an_order_book_with_pins_is_not_written_over(tmp_path):
    (book := tmp_path / "book.csv").write_text("id,cast on,cast at,due\nA,2027-03-01,table 1,2027-03-20\n")
    with pytest.raises(precast.InputError, match="is not a progress table"):
        precast.progress(running(), at=48, out=book)


@pytest.mark.parametrize(
    ("bookings", "history", "missed"),
    [
        # The rest of a cast stays where it lay.
        ((("A", None), *ALL[1:]), [(1, "table 1", "B"), *AS_PLANNED[1:]], ["A"]),
        # Table 1 had another cast on Tuesday, so the carrier that was left standing is not believed.
        (
            (("A", 2, "table 1"), ("B", 2, "table 1"), *ALL[2:]),
            [(1, "table 2", "C"), (2, "table 2", "A B"), (2, "table 1", "D")],
            [],
        ),
        ((*ALL[:2], ("C", 2, "table 2"), ALL[3]), [AS_PLANNED[0], (2, "table 2", "C"), AS_PLANNED[2]], []),
        ((*ALL[:2], ("C", 2, "Table 1"), ALL[3]), [AS_PLANNED[0], (2, "table 1", "D C")], []),
        (
            (("A", 1, "2"), ("B", 1, "table2"), ("C", 1, "table 1"), ALL[3]),
            [(1, "table 2", "A B"), (1, "table 1", "C"), AS_PLANNED[2]],
            [],
        ),
        # On the Sunday before the start, next week's, and on hold.
        (
            (*ALL, ("F", -1), ("H", 2, "table 3")),
            [(27, "table 1", "F"), *AS_PLANNED, (2, "table 3", "H")],
            [],
        ),
        ((*ALL, ("D", None), ("D", 2, "table 1"), ("F", None)), AS_PLANNED, []),
    ],
)
def test_bookings_are_facts(bookings, history, missed):
    new = morning(*bookings)
    assert (new.history, new.rescheduling.missed) == (history, missed)
    assert {placed.x for own in new.instance.past_casts for placed in own.pieces if placed.id == "B"} == {5}


def test_a_booking_beats_a_release_a_pin_and_a_limit():
    limited = plant(carriers=TABLES, daily_limits={"labour": 5})
    plan = running(limited, D={"uses": {"labour": 5}}, F={"release": 9, "cast_on": 9, "uses": {"labour": 5}})
    new = morning(*ALL, ("F", 2), plan=plan)
    assert new.history[-1] == (2, "table 2", "F")
    assert new.instance.by_id["F"].cast_on is None


def test_a_carrier_that_is_guessed_spares_those_that_the_plan_needs():
    instance = works([piece("A", cure_days=3), piece("B"), piece("C")], plant(carriers=TABLES))
    plan = result(instance, [cast(1, "A"), cast(3, "C", on="table 2"), cast(4, "B")])
    new = morning(("A", 2, "table 1"), ("B", 2, "table 2"), plan=plan)
    assert new.history == [(2, "table 1", "A"), (2, "table 2", "B")]
    plan = result(instance, [cast(1, "B"), cast(2, "C"), cast(4, "A")])
    new = morning(("B", 1), ("C", 2), ("A", 2, "table 1"), plan=plan)
    assert new.history[-1] == (2, "table 2", "A")
    assert "give 'cast at' if not: 'A' on table 2" in new.said


def test_another_plant():
    plan = running(plant(carriers=TABLES), plant("north"))
    table = precast.progress(plan, at=48)
    table[2]["plant"] = "North"
    casts = Morning(plan, 3, progress=[*table, {"id": "F", "cast_on": march(3), "plant": "north"}])
    assert casts.instance.history.cast_of["C"] == cast(1, "C", at="north")
    assert casts.instance.by_id["F"].plant == "north"


def test_a_booking_of_the_day_itself_is_a_pin():
    new = morning(*ALL[:2], ("C", 3, "table 2"), ("D", 3, "table 2"))
    pins = {id_: (own.cast_on, own.cast_at) for id_, own in new.instance.by_id.items() if own.cast_on}
    assert pins == {"C": (march(3), None), "D": (march(3), "table 2")}
    assert (new.history, new.rescheduling.missed) == (AS_PLANNED[:1], [])


def test_what_is_poured_today_takes_no_other_piece_and_is_not_cast_twice():
    table = rows(*ALL[:2], ("C", None), ("D", 3, "table 2"), ("F", 3, "table 1"))
    new = precast.reschedule(running(), at=march(3), progress=table, evaluations=500)
    today = [own for own in new.pick(1).casts if own.date == march(3)]
    assert [[placed.id for placed in own.pieces] for own in today] == [["F"], ["D"], ["E"]]
    assert new.rescheduling.freeze == 24
    steps = {own.pieces[0]: (own.change, own.why) for own in Changeover.to(new, 1).instructions}
    assert steps == {"C": ("put on", "missed on Mon 1 Mar"), "F": ("take off", "cast already on Wed 3 Mar")}


def test_a_booking_of_today_that_breaks_a_rule_is_named():
    with pytest.raises(precast.InputError, match=r"the booking of 'F' on 2027-03-03: .*table 1 is down"):
        Morning(running(), 3, progress=rows(*ALL, ("F", 3, "table 1")), carrier_down="table 1=2027-03-04")


def test_a_piece_without_a_row_was_not_cast_unless_the_table_lists_only_misses():
    new = morning(("A", 1), ("B", None))
    assert new.rescheduling.missed == ["B", "C", "D"]
    assert "Warning: progress: has no row for 2 pieces" in new.said
    assert new.said.endswith("'C', 'D'")
    new = morning(("B", None))
    assert new.rescheduling.missed == ["B"]
    assert new.notices == [
        "progress: books no cast, so all that it does not list followed the plan: 3 pieces"
    ]
    assert morning().said.startswith("Warning")


def test_history_stays_unless_a_row_corrects_it():
    plan = morning(("A", 1), ("B", 1), ("C", 2), ("D", 2)).planned(cast(3, "E"), cast(9, "F"))
    past = Morning(plan, 3).history
    for bookings in ((), (("A", 1), ("C", 2, "table 2"))):
        new = morning(*bookings, ("E", 3), day=4, plan=plan)
        assert (new.history[:-1], new.notices) == (past, [])
    new = morning(("A", None), ("C", 1), ("E", 3), day=4, plan=plan)
    assert new.history == [(1, "table 1", "B"), *AS_PLANNED[1:], (3, "table 1", "E")]
    assert (
        "Warning: progress: corrects what was history already: 'A' (not cast, and not Mon 1 Mar" in new.said
    )


def test_the_old_row_of_a_failed_piece_does_not_cast_its_recast():
    plan = Morning(running(), 3, recast="A").planned(cast(3, "E"), cast(3, "A", on="table 2"), cast(9, "F"))
    assert [row["id"] for row in precast.progress(plan, at=72)] == list("BCDEA")
    new = morning(*ALL, ("E", 3), day=4, plan=plan)
    assert new.rescheduling.missed == ["A"]
    assert "skipped the rows of 'A', from before they failed inspection" in new.said
    new = morning(*ALL, ("E", 3), ("A", 3), day=4, plan=plan)
    assert (new.history[0], new.history[-1]) == ((1, "table 1", "A (failed) B"), (3, "table 2", "A"))


def test_a_cumulative_export_may_list_what_is_forgotten():
    instance = works([piece("A", due=3), piece("B", due=30), piece("C", due=30)])
    plan = result(instance, [cast(1, "A"), cast(2, "B"), cast(16, "C")])
    plan = Morning(plan, 3, recast="B").planned(cast(3, "B"), cast(16, "C"))
    export = rows(("A", 1), ("B", 2), ("B", 3))
    plan = Morning(plan, 10, progress=export, forget_before=march(9)).planned(cast(16, "C"))
    new = Morning(plan, 11, progress=export)
    assert new.history == [(3, "table 1", "B")]
    assert "skipped the rows of 'A', delivered and left out earlier" in new.said


@pytest.mark.parametrize(
    ("booking", "words"),
    [
        (("AA", 1), "entry 5: there is no component 'AA'; did you mean 'A'?"),
        (("E", 4), "'E' is cast on 2027-03-04, which is after at, 2027-03-03"),
        (("A", 2), "has 'A' cast on 2027-03-02, and another row has it on 2027-03-01"),
        (("E", 2, "table 4"), "there is no table 4; the plant has 3"),
        (("E", 2, "tabel 1"), "has no carrier 'tabel 1'; did you mean 'table'?"),
    ],
)
def test_what_cannot_be_true_is_refused(booking, words):
    with pytest.raises(precast.InputError) as error:
        morning(*ALL, booking)
    assert words in str(error.value)


@pytest.mark.parametrize(
    "text",
    [
        "Elementnummer;Betoniert am;Tisch\nH;;\nA;01.03.2027;1\nB;01.03.2027 14:30;1\nC;-;2\nD;02.03.2027;\n",
        "构件编号,浇筑日期\nH,\nA,2027年3月1日\nB,2027/3/1\nC,\nD,2027-03-02\n",
        "Report\n\nid,cast on,done\nH,,\nA,1 Mar 2027,1\nB,1 Mar 2027,1\nC,1 Mar 2027,0\nD,2 Mar 2027,1\n",
    ],
)
def test_a_floors_own_export(tmp_path, text):
    (tmp_path / "floor.csv").write_text(text, "utf-8")
    new = Morning(running(), 3, progress=tmp_path / "floor.csv")
    assert (new.history, new.rescheduling.missed) == ([AS_PLANNED[0], AS_PLANNED[2]], ["C"])
    assert "Warning" not in new.said


def test_a_first_row_that_looks_like_a_unit_is_a_miss(tmp_path):
    (tmp_path / "missed.csv").write_text("id,cast on\nA,\n")
    assert Morning(running(), 3, progress=tmp_path / "missed.csv").rescheduling.missed == ["A"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,cast on\nA,yes\n", r"row 2, column B \(cast on\): must be a date"),
        ("id,cast on\nA,01/03/2027\nB,01/03/2027\n", "can be 1 March 2027"),
        ("id,cast at\nA,table 1\n", "there is no column for 'cast on'"),
        ("id,cast on,done\nA,,1\n", "is empty, though the row has 1 done"),
    ],
)
def test_an_unreadable_cell_is_never_a_miss(tmp_path, text, words):
    (tmp_path / "floor.csv").write_text(text)
    with pytest.raises(precast.InputError, match=words):
        Morning(running(), 3, progress=tmp_path / "floor.csv")


def test_a_data_frame_with_gaps():
    frame = pd.DataFrame(precast.progress(running(), at=48))
    frame["cast_on"] = pd.to_datetime(frame["cast_on"]).where(frame["id"] != "C")
    for given in (frame, frame.to_dict("records")):
        assert Morning(running(), 3, progress=given).history == [AS_PLANNED[0], AS_PLANNED[2]]


def test_the_pieces_of_a_mark_are_counted():
    instance = works([piece(f"W-{number}", 2) for number in range(1, 6)])
    plan = result(instance, [cast(1, "W-1", ("W-2", 3)), cast(2, "W-3", ("W-4", 3)), cast(8, "W-5")])

    def counted(*counts):
        table = [{"id": "W", "cast_on": day and march(day), "quantity": count} for day, count in counts]
        return Morning(plan, 3, progress=table)

    assert counted((2, 3), (1, 1)).history == [
        (1, "table 1", "W-1"),
        (2, "table 1", "W-2"),
        (2, "table 1", "W-3 W-4"),
    ]
    assert counted((None, 1)).rescheduling.missed == ["W-4"]
    with pytest.raises(precast.InputError, match="counts 4 of 'W', but the plan has only 3"):
        counted((1, 2), (2, 4))
    with pytest.raises(precast.InputError, match="'W' is a mark of 5 pieces"):
        counted((1, None))


def test_a_morning_on_a_cluster_goes_on_from_a_job_and_gives_the_same_plans(rig, tmp_path):
    rig.worker(slots=2)
    first = precast.casts(running().instance, client=rig.client, evaluations=500)
    (tmp_path / "book.json").write_text(json.dumps(first.instance.to_data()))
    asked = "book.json", "--plan", first.job_id, "--broker", rig.url, "--at", "2027-03-22"
    table = json.loads(command("progress", *asked, "--json", cwd=tmp_path).stdout)
    table[0]["cast_on"] = None
    (tmp_path / "sheet.json").write_text(json.dumps(table))
    pin = f"{table[0]['id']}=2027-03-24 table 2"
    flags = "--progress=sheet.json", f"--pin={pin}", "--evaluations=500", "--cluster", "--json"
    there = json.loads(command("reschedule", *asked, *flags, cwd=tmp_path).stdout)
    here = precast.reschedule(first, at=march(22), progress=table, pin=pin, evaluations=500).to_data()
    assert there["job_id"] and there["rescheduling"]["pin_cost"]["late_days"] == 2
    assert (there["front"], there["rescheduling"]) == (here["front"], here["rescheduling"])


def test_what_is_taken_as_cast_without_a_table_is_said():
    def summary(new):
        return " ".join(Replan.of(new.planned(cast(9, "E"), cast(10, "F")), 1).situation())

    assert "4 pieces of Mon 1 Mar to Tue 2 Mar are taken as cast" in summary(Morning(running(), 3))
    assert "taken as cast" not in summary(morning(*ALL))
    assert not Morning(running(), 8).said
    said = Morning(running(), 9).said
    assert said.startswith("Warning: 5 pieces of Mon 1 Mar to Wed 3 Mar") and "6 working days" in said


def test_a_booking_before_the_start_gets_a_warning_once():
    first = morning(*ALL, ("F", -1))
    assert "has casts before the start, 2027-03-01; check the dates: 'F' on 2027-02-27" in first.said
    assert "before the start" not in morning(*ALL, ("F", -1), plan=first.planned(cast(3, "E"))).said

"""What a planner reads of a cast plan's replan."""

import re
from html import unescape

import pytest

import precast_workers
from precast_workers.cli import planning
from precast_workers.cli.output import output_answer
from precast_workers.files.readers.cast_notices import cast_notices
from precast_workers.files.readers.cast_summary import cast_facts, cast_sizes
from precast_workers.model.casts.replan.instructions import Changeover, redrawn
from precast_workers.model.casts.replan.slot import Slot
from precast_workers.report.casts.html import render_cast_figures, render_cast_report
from precast_workers.report.casts.summary import Summary
from precast_workers.web.formatting import plan_list
from tests.casts.hand_plans import TABLE, cast, march, piece, plant, result, works
from tests.casts.replan_cases import FOUR_TABLES, replanned, untidy, wednesday
from tests.casts.report_cases import HOSTILE, small
from tests.casts.test_report import boards_of, lines, rows_of, words_by_row


def sentences(made, number=1):
    changeover = Changeover.to(made, number)
    return list(map(changeover.in_words, changeover.instructions))


def causes_of(made, number=1):
    summary = Summary(made, number)
    return {own.load.name: summary.causes.in_words(own) for own in summary.late}


def test_instructions_go_by_day_and_leave_an_untouched_cast_out():
    assert sentences(wednesday()) == [
        "Move the whole cast of A and B from table 1 on Wed 3 Mar to table 3 on Thu 4 Mar.",
        "Put R on table 1 on Wed 3 Mar (new).",
        "Put M on table 2 on Wed 3 Mar (missed on Tue 2 Mar).",
        "Take H off table 1 on Thu 4 Mar (on hold).",
        "Take GONE off table 1 on Fri 5 Mar (dropped).",
        "Put F on table 2 on Fri 5 Mar (recast).",
    ]


BOTH, MOULD = cast(3, "A", ("B", 5)), {"on": None}
INSTRUCTIONS = {
    "Take B off table 1 on Wed 3 Mar, and put it on table 4 on Thu 4 Mar.": [
        cast(3, "A"),
        cast(4, "B", on="table 4"),
    ],
    "Take B off table 1 on Wed 3 Mar, and put it on table 2 on Wed 3 Mar.": [
        cast(3, "A"),
        cast(3, "B", on="table 2"),
    ],
    "Move the whole cast of A and B from table 1 on Wed 3 Mar to table 2 on Wed 3 Mar (new drawing).": [
        cast(3, "B", ("A", 5), on="table 2")
    ],
    "Use the new drawing of table 1 on Wed 3 Mar (B laid out anew).": [cast(3, "A", ("B", 6))],
}


@pytest.mark.parametrize("sentence", INSTRUCTIONS)
def test_an_instruction_says_what_has_changed(sentence):
    made = replanned([piece("A", 4), piece("B", 4)], [], [BOTH], INSTRUCTIONS[sentence])
    assert sentences(made) == [sentence]


def test_instructions_name_plants_own_moulds_and_pieces_that_were_cast_early():
    pieces, plants = [piece("A"), piece("S", carrier=None)], [plant(), plant("north")]
    running = [cast(3, "S", **MOULD), cast(4, "A")]
    made = replanned(pieces, [cast(2, "A")], running, [cast(3, "S", at="north", **MOULD)], plants=plants)
    assert sentences(made) == [
        "Do not cast S at main on Wed 3 Mar, but cast it in its own mould at north on Wed 3 Mar.",
        "Take A off table 1 at main on Thu 4 Mar (cast already on Tue 2 Mar).",
    ]


def test_a_piece_of_another_size_needs_a_new_drawing_where_it_lies():
    pieces = [piece("A", 3), piece("B", 4, due=9)]
    ids = redrawn(works([piece("A", 4), piece("B", 4)]), works(pieces))
    made = replanned(pieces, [], [BOTH], [BOTH], redrawn=ids)
    assert sentences(made) == ["Use the new drawing of table 1 on Wed 3 Mar (A changed)."]
    assert Changeover.to(made, 1).drawings == {Slot.of(BOTH): "changed"}


def follow_the_instructions(made, number):
    def places(plan):
        return {
            p.id: Slot.of(own) for own in plan.casts if own.date >= made.instance.today for p in own.pieces
        }

    floor, instructions = places(made.rescheduling.running), Changeover.to(made, number).instructions
    for own in instructions:
        for id_ in own.pieces:
            assert floor.pop(id_, None) == own.off
            floor |= {id_: own.on} if own.on else {}
    assert floor == places(made.pick(number))
    assert [own.first.date for own in instructions] == sorted(own.first.date for own in instructions)


@pytest.mark.parametrize("seed", range(40))
def test_the_instructions_lead_from_the_running_plan_to_the_new_one(seed):
    follow_the_instructions(untidy(seed), 1)


def test_a_real_replan_has_instructions_only_for_what_has_changed():
    pieces = [piece(id_, 4, due=9, erection="Quay") for id_ in "AB"]
    running, budget = result(works(pieces, FOUR_TABLES), [BOTH]), {"evaluations": 2000, "workers": 1}
    made = precast_workers.reschedule(running, at="2027-03-02", update=[{"id": "A", "length": 3}], **budget)
    calmest = made.rescheduling.by_moves[0].plan
    assert sentences(made, calmest) == ["Use the new drawing of table 1 on Wed 3 Mar (A changed)."]
    assert sentences(made) != sentences(made, calmest)
    for number in range(1, len(made.plans) + 1):
        follow_the_instructions(made, number)


def test_the_terminal_leads_with_the_table_of_moves(capsys, tmp_path):
    output_answer(wednesday(), False, tmp_path)
    out, err = capsys.readouterr()
    said = lines(out)
    assert said[0] == "at most moves late days cost plan"
    assert said[2:5] == ["0 0 3 923.00 2", "5 2 2 921.00 1 written out", "any 2 2 921.00 1"]
    assert "precast report RESULT --pick N" in said[5]
    assert said[7:10] == [
        "K is pinned to Thu 4 Mar.",
        "The new pins together add 1 late day and save 20.00 in cost, with as little else moved as can be. "
        "They force 2 moves.",
        "Replanned from Wed 3 Mar 2027. Pieces: 1 missed (M); 1 added (R); 1 dropped (GONE); 1 recast (F); "
        "1 put on hold (H).",
    ]
    assert (
        said[11]
        == "From the running plan to plan 1: 2 pieces moved, 6 instructions, and 5 drawings to print."
    )
    assert {"plan 1 running plan, carried on lower bound", "that have left 1 1"} < set(said)
    assert "casts on carriers 6 6 6" in said
    assert "a cost of 1,200.00 out of the figures" in out
    assert "Load OLD" not in out
    assert "promised" not in out + err
    assert len(said) < 42


def test_a_calmer_plan_has_its_own_instructions_and_warning(capsys, tmp_path):
    warning = "plan 2 misses the date of 1 promised load: R by 1 day"
    output_answer(wednesday(), True, tmp_path, pick=2)
    assert warning in capsys.readouterr().err
    planning.report(tmp_path / "result.json", pick=2)
    out = capsys.readouterr().out
    assert lines(out)[1:6] == sentences(wednesday(), 2)
    assert warning in out
    assert warning in (tmp_path / "report.html").read_text("utf-8")


def test_the_lists_mark_history_and_no_stale_changes_stay(tmp_path):
    precast_workers.save(wednesday(), tmp_path)
    changes = rows_of(tmp_path / "changes.csv")
    assert [row["instruction"] for row in changes] == sentences(wednesday())
    assert [changes[0][key] for key in ("pieces", "from day", "to number")] == ["A, B", "2027-03-03", "3"]
    states = {row["piece"]: row["state"] for row in rows_of(tmp_path / "casts.csv")}
    assert [states[id_] for id_ in ("OLD", "A", "K", "SAME")] == ["history", "new", "changed", ""]
    loads = {row["load"]: row["state"] for row in rows_of(tmp_path / "loads.csv")}
    assert (loads["OLD"], loads["M"], "F (failed)" in loads) == ("left", "", False)
    assert rows_of(tmp_path / "days.csv")[0]["day"] == "2027-03-03"
    precast_workers.save(small(), tmp_path)
    assert not (tmp_path / "changes.csv").exists()


def test_the_report_begins_today_and_marks_the_drawings_to_print():
    (board,) = boards_of(wednesday())
    assert board.days == [march(3), march(4), march(5)]
    assert words_by_row(board.plants[0])["table 4"] == ["curing", "curing", ""]
    page = render_cast_report(wednesday())
    assert "<title>Cast plan as of Wed 3 Mar 2027</title>" in page
    assert re.search(r'@bottom-right \{ content: "Plan 1 · \w+ · as of Wed 3 Mar 2027', page)
    assert page.index('id="by-moves"') < page.index('id="changes"') < page.index('id="comparison"')
    marks = re.findall(r"<figcaption>(?:<mark>(\w+)</mark>)?<b>", page)
    assert marks == ["changed", "new", "changed", "new", "new", ""]


def test_a_jobs_page_lists_the_calmer_plans():
    assert plan_list(wednesday()).labels[1] == "Plan 2: late days 3, cost 923, moves 0"
    assert 'href="/report?pick=2"' in render_cast_figures(wednesday(), "/report")


def test_pages_say_where_late_days_are_weighted_and_which_plan_breaks_a_promise():
    assert [bool(own) for own in plan_list(wednesday()).warnings] == [False, True]
    assert "eighted" not in render_cast_figures(wednesday(), "/report")
    made = result(works([piece("A", due=2, priority=50)]), [cast(3, "A")])
    assert plan_list(made).labels[0].startswith("Plan 1: weighted late days 100,")
    assert "Unweighted, plan 1 has 2 late days." in render_cast_figures(made, "/report")


def test_causes_say_what_history_and_the_limit_on_moves_did():
    assert causes_of(wednesday(), 2) == {
        "M": "M was missed on Tue 2 Mar. No plan can be on time: M can be cast on Wed 3 Mar at the soonest, "
        "and is then stripped by Thu 4 Mar.",
        "R": "To be ready by Thu 4 Mar, R had to be cast on Wed 3 Mar, which had too little concrete left. "
        "This plan may move no piece to make room.",
        "OLD": "OLD was cast on Mon 1 Mar, and was stripped by Tue 2 Mar.",
    }


@pytest.mark.parametrize(
    ("before", "cause"),
    [
        ({"freeze": 24}, "A had to be cast by Wed 3 Mar, but the days before Thu 4 Mar are frozen."),
        ({"max_moves": 0}, "from being ready by Thu 4 Mar, but this plan may move no piece."),
        ({"history": {"failed": {"X": "A"}}}, "A failed and is recast. No limit was found"),
    ],
)
def test_a_load_that_had_room_is_late_for_the_replans_own_reasons(before, cause):
    made = replanned(
        [piece("A", due=4), piece("X")], [cast(1, "X")], [cast(5, "A")], [cast(5, "A")], **before
    )
    assert cause in causes_of(made)["A"]


def test_a_carrier_is_cleared_before_a_cast_is_moved_onto_it():
    running = [cast(3, "A"), cast(3, "B", on="table 2"), cast(4, "C")]
    made = replanned(
        list(map(piece, "ABC")), [], running, [cast(3, "C"), cast(3, "A", on="table 2"), cast(4, "B")]
    )
    assert [sentence.split()[1] for sentence in sentences(made)] == ["B", "A", "C"]


def test_a_frozen_piece_that_has_to_move_is_named():
    made = replanned(
        [piece("A"), piece("B")], [], [cast(3, "A"), cast(4, "B")], [cast(5, "A"), cast(8, "B")], freeze=24
    )
    said = "The days before Thu 4 Mar are frozen, but the changes force A to move."
    assert said in Summary(made).replan.situation()


def test_a_carrier_that_the_plant_has_lost_takes_no_room():
    pieces, one = [piece("A", due=4), piece("X", cure_days=5)], [plant(carriers={"table": TABLE})]
    made = replanned(pieces, [cast(2, "X", on="table 2")], [], [cast(4, "A")], plants=one)
    assert causes_of(made)["A"].startswith("No limit was found")
    assert list(words_by_row(boards_of(made)[0].plants[0])) == ["table 1", "table 2"]


@pytest.mark.parametrize("seed", range(16))
def test_untidy_history_is_neither_drawn_nor_blamed(seed, tmp_path):
    made = untidy(seed)
    made = made if seed % 4 else made.model_copy(update={"rescheduling": None})
    output_answer(made, False, tmp_path, all_plans=True)
    page, instance = (tmp_path / "report.html").read_text("utf-8"), made.instance
    assert sorted(re.findall(r'<td class="left mark">(\w+)<', page)) == sorted(p.id for p in instance.to_cast)
    assert set(re.findall(r'href="#([^"]*)"', page)) <= set(re.findall(r' id="([^"]*)"', page))
    assert sorted(row["piece"] for row in rows_of(tmp_path / "casts.csv")) == sorted(instance.by_id)
    for name, cause in causes_of(made).items():
        assert cause.startswith(f"{name} was cast on") if name[0] == "M" else cause
    assert cast_sizes(instance).endswith("8 pieces cast already")
    assert "history" in dict(cast_facts(instance))
    assert not [own for own in cast_notices(instance, "book", str) if re.search("nothing uses|no piece", own)]


def test_text_stays_text_in_a_replan():
    said = {"read_back": [HOSTILE], "added": [HOSTILE]}
    page = render_cast_report(
        replanned([piece(HOSTILE)], [], [], [cast(3, HOSTILE)], plants=[FOUR_TABLES], **said)
    )
    assert "<img" not in page
    assert f"Put {HOSTILE} on table 1" in unescape(page)

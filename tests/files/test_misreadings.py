"""Cells that look like something else are read as they are meant, or refused."""

import io
import zipfile
from datetime import date, datetime

import pytest

import precast_workers as precast
from tests.files.books import PLANT, STAGES, Formula, Styled, text, workbook

HEAD, TIMES = ["id", *STAGES], [1, 2, 0.5, 12, 1, 1.5]
#: Hour 0 is Monday 1 March 2027, 08:00, in week 9. A day's work ends at 16:00.
FRIDAYS = [11 * 24 + 8, 18 * 24 + 8]


def with_column(heading, *cells):
    return [[*HEAD, heading], *([f"W{number}", *TIMES, cell] for number, cell in enumerate(cells, 1))]


def dues(instance):
    return [component.due for component in instance.components]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("delivery week", [10, 11]),
        ("Lieferwoche", ["10/2027", "11/27"]),
        ("Liefertermin (KW)", [10, 11]),
        ("Liefertermin", ["KW 10", "KW11/2027"]),
        ("Leverweek", [202710, 2711]),
        ("Semaine de livraison", ["S10", "2027-11"]),
        ("Semana de entrega", ["10", "sem. 11"]),
        ("due", ["2027-W10", "wk 11"]),
        ("交货期", ["第10周", "2027年第11周"]),
        ("due", [Styled(10, '"KW "0'), Styled(11, '"KW "00')]),
    ],
)
def test_calendar_weeks_end_on_their_friday(desk, heading, cells):
    rows = with_column(heading, *cells)
    assert dues(desk.read(workbook(rows))) == FRIDAYS
    assert desk.told("read as calendar weeks")


def test_weeks_run_on_into_the_next_year_and_a_release_week_begins_on_monday(desk):
    plant = 'start = "2026-12-14T08:00"'
    assert dues(desk.read(with_column("due week", 53, 1), plant=plant)) == [18 * 24 + 8, 25 * 24 + 8]
    assert desk.read(with_column("release week", 10)).components[0].release == 7 * 24


@pytest.mark.parametrize("save", [text, workbook])
@pytest.mark.parametrize(
    ("heading", "cells", "cause"),
    [
        ("due", [10.03, 12.03], "a day and a month"),
        ("Lieferdatum", ["10,03", "2,04"], "a day and a month"),
        ("deadline", [10.3, 17.3], "a day and a month"),
        ("交货日期", [3.15, 3.22], "a day and a month"),
        ("due", ["20.12", "5.01"], "a day and a month"),
        ("due date", [1003, 1203], "a date or a week"),
        ("due", ["2027-03-09", 12.03], "a day and a month"),
        ("due", ["10.03.", "12.03."], "has no year"),
        ("due", ["10 mars", "12/03"], "has no year"),
        ("due", [202710, 202711], '--column "due=due week"'),
        ("due", [2710, 2711], "a date or a week"),
        ("due", [270310, 270312], "a date or a week"),
        ("due", [100327, 120327], "a date or a week"),
        ("due", ["10.2027", "11.2027"], "a date or a week"),
        ("due", ["0310", "0312"], "a date or a week"),
        ("due (week)", [10, 11], "or weeks from the start"),
        ("delivery week", [1, 2], "before the start"),
        ("delivery week", [54], "there is no week 54"),
    ],
)
def test_numbers_that_may_be_dates_are_refused(desk, save, heading, cells, cause):
    assert cause in desk.problem(save(with_column(heading, *cells)))


@pytest.mark.parametrize(
    ("heading", "cells", "hours"),
    [
        ("due", [10.5, 12.25, 30.5], None),
        ("due", [10.03, 55, 120], None),
        ("due", [2710, 300], None),
        ("due", [99999], None),
        ("due (h)", [10.03, 12.03], None),
        ("due (weeks)", [1, 2], [168, 336]),
        ("due", [20270302], [32]),
    ],
)
def test_hours_stay_hours(desk, heading, cells, hours):
    assert dues(desk.read(workbook(with_column(heading, *cells)))) == (hours or cells)


def test_weeks_need_a_start(desk):
    assert "is a calendar week, so the plan needs a start" in desk.problem(
        with_column("due week", 10), plant=None
    )


@pytest.mark.parametrize(
    "typed",
    [
        "10 mars 2027",
        "mer. 10 mars 2027",
        "10 mrt 2027",
        "woensdag 10 maart 2027",
        "10 de marzo de 2027",
        "10. Mrz 2027",
        "Mar 10 2027",
        "10/03/2027 16h00",
    ],
)
def test_dates_in_other_languages(desk, typed):
    assert dues(desk.read(with_column("date de livraison", typed))) == [9 * 24 + 8]


@pytest.mark.parametrize(
    ("number", "shown", "hours"),
    [
        (90, '0 "min"', 1.5),
        (90, r"0\ \m\i\n", 1.5),
        (90, '0" Min.";-0', 1.5),
        (90, "0分钟", 1.5),
        (2, '0 "Tage"', 48),
        (1.5, '0.0 "uur"', 1.5),
        (1.5, "#,##0.00_);(#,##0.00)", 1.5),
    ],
)
def test_a_unit_in_the_cells_format(desk, number, shown, hours):
    rows = [HEAD, ["W1", Styled(number, shown), *TIMES[1:]]]
    assert desk.read(workbook(rows)).components[0].hours[0] == hours


def test_units_in_the_formats_of_other_columns(desk):
    assert desk.read(workbook(with_column("late cost", Styled(48, '0 "€/Tag"')))).components[0].late_cost == 2
    assert dues(desk.read(workbook(with_column("due", Styled(3, '0 "days"'))))) == [72]
    assert len(desk.read(workbook(with_column("qty", Styled(2, '0 "Stk."'), "3 pcs"))).components) == 5
    assert "no unit of time" in desk.problem(workbook([HEAD, ["W1", Styled(2, '0 "shifts"'), *TIMES[1:]]]))
    assert "per hour, day or week" in desk.problem(
        workbook(with_column("late cost", Styled(9, '0 "€/month"')))
    )
    desk.read(workbook([HEAD, ["W1", Styled(60, '0 "min"'), *TIMES[1:]], ["W2", 45, *TIMES[1:]]]))
    assert desk.told("but no unit in row 3")


@pytest.mark.parametrize(
    "heading", ["quantity (m³)", "Menge [m2]", "Quantité (t)", "Aantal / m3", "数量（立方米）"]
)
def test_a_quantity_of_concrete_is_no_number_of_pieces(desk, heading):
    instance = desk.read(with_column(heading, 3, 2))
    assert [(c.id, *c.labels.values()) for c in instance.components] == [("W1", "3"), ("W2", "2")]
    assert desk.told("is not a number of pieces")


def test_the_unit_of_a_quantity_may_stand_elsewhere(desk):
    assert "shows '3 m³'" in desk.problem(workbook(with_column("quantity", Styled(3, '0.0 "m³"'))))
    rows = [[*HEAD, "Menge", "ME"], ["W1", *TIMES, 2, "Stk"], ["W2", *TIMES, 3, "m3"]]
    assert "row 3, column H (Menge): is in 'm3'" in desk.problem(rows)
    assert len(desk.read(rows[:2]).components) == 2
    both = [[*HEAD, "Menge", "Stück"], ["W1", *TIMES, 3, 2]]
    assert len(desk.read(both).components) == 2


def formulas(*saved):
    return workbook([HEAD, *([f"W{n}", Formula("=1*1", own), *TIMES[1:]] for n, own in enumerate(saved))])


def test_formulas_that_were_never_calculated(desk):
    assert all("formula without a saved value" in problem for problem in desk.problems(formulas(0, 0)))
    assert [c.hours[0] for c in desk.read(formulas(0, 2)).components] == [0, 2]


def test_a_formula_that_a_spreadsheet_has_calculated_may_be_0(desk):
    saved, file = zipfile.ZipFile(io.BytesIO(formulas(0))), io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name in saved.namelist():
            archive.writestr(name, saved.read(name).replace(b' fullCalcOnLoad="1"', b""))
    assert desk.read(file.getvalue()).components[0].hours[0] == 0


def test_an_empty_stage_is_0_unless_the_row_has_no_times(desk):
    rows = [HEAD, ["W1", *TIMES], ["W2", 1, "", 1, 12, "-", 1]]
    assert desk.read(rows).components[1].hours == (1, 0, 1, 12, 0, 1)
    assert desk.told("'embedded parts' is empty in row 3, which means 0 hours")
    assert "row 4, column B (mould assembly): is empty, and so are all" in desk.problem(
        [*rows, ["W3", *[""] * 6]]
    )
    assert "is the file cut off?" in desk.problem([*rows, ["W3", 1, 2]])


@pytest.mark.parametrize(
    ("heading", "cells", "meaning"),
    [
        ("Required on site", ["2027-03-10"], "due"),
        ("Toimituspäivä", ["10.3.2027"], "due"),
        ("date", [date(2027, 3, 10)], "due"),
        ("KW", [10], "due week"),
        ("No. of panels to make", [2], "quantity"),
        ("No. of elements", [2], "quantity"),
        ("Ilość", [2], "quantity"),
    ],
)
def test_an_unknown_column_that_looks_important_is_refused_until_it_is_settled(desk, heading, cells, meaning):
    book = workbook(with_column(heading, *cells))
    assert f'--column "{heading}={meaning}", or else --column "{heading}=text"' in desk.problem(book)
    told, text_only = (desk.read(book, columns={heading: own}).components for own in (meaning, "text"))
    assert (len(told), told[0].due) in [(2, None), (1, 9 * 24 + 8), (1, FRIDAYS[0])]
    assert (len(text_only), text_only[0].due, list(text_only[0].labels)) == (1, None, [heading])


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("order date", "2027-03-10"),
        ("checked", "2027-01-10"),
        ("anchor count", 4),
        ("delivery note", 4711),
        ("units", "pcs"),
        ("Klant", "Port"),
    ],
)
def test_other_unknown_columns_are_only_named(desk, heading, cell):
    assert desk.read(with_column(heading, cell)).components[0].labels == {heading: str(cell)}


def test_a_result_keeps_its_dates_under_another_start(desk):
    plant = PLANT + "outages = [{stage = 'casting', from = 2027-03-09T08:00:00, to = 2027-03-09T12:00:00}]"
    rows = [[*HEAD, "due", "release"], ["W1", *TIMES, "2027-03-10", "2027-03-04"], ["W2", *TIMES, "", ""]]
    result = precast.evaluate(desk.read(rows, plant=plant), ["W1", "W2"]).to_json()
    for start in ("2027-03-03T08:00", "2027-02-26T08:00"):
        moved = desk.read(result, "result.json", f'start = "{start}"')
        (first, second), (outage,) = moved.components, moved.plants[0].outages
        hours = first.due, first.release, outage.from_
        assert [moved.date_at(round(own * 3600)) for own in hours] == [
            datetime(2027, 3, 10, 16),
            datetime(2027, 3, 4, 8),
            datetime(2027, 3, 9, 8),
        ]
        assert (second.due, second.release) == (None, 0)


def test_hours_that_a_file_gives_count_from_the_new_start_with_a_notice(desk):
    book = (
        '{"start": "2027-02-01T08:00", "components": [{"id": "A", "hours": [1, 1, 1, 1, 1, 1], "due": 55}]}'
    )
    assert dues(desk.read(book, "a.json")) == [55]
    assert desk.told("what it gives in hours now counts from 2027-03-01 08:00")


@pytest.mark.parametrize(("quantity", "left"), [(2, ["W1-1", "W1-2", "W2"]), (0, ["W1-1", "W2"])])
def test_a_smaller_quantity_in_an_update_removes_pieces_that_have_not_begun(desk, quantity, left):
    running = precast.evaluate(desk.read(with_column("Aantal", 3, 1)), ["W1-1", "W2", "W1-2", "W1-3"])
    update = desk.save([["Merk", "Aantal"], ["W1", quantity]], "update.csv")
    result = precast.reschedule(running, at=0.5, update=update, algorithm="neh", workers=1)
    assert sorted(result.instance.by_id) == left

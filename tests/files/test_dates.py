from datetime import date

import pytest

from tests.files.books import (
    DUE,
    HEADER,
    PAPER,
    PLANT,
    ROWS,
    Styled,
    changed,
    due_date,
    text,
    with_cell,
    with_column,
    workbook,
)


def dues(*cells):
    return [HEADER, *([*row[:8], cell, *row[9:]] for row, cell in zip(ROWS, cells, strict=False))]


def hours(instance):
    return [component.due for component in instance.components]


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%dT%H:%M",
        "%Y-%m-%d %H:%M:%S",
        "%Y/%m/%d %H:%M",
        "%d.%m.%Y %H:%M",
        "%d.%m.%y %H:%M",
        "%d %b %Y %H:%M",
        "%B %d, %Y %I:%M %p",
        "%d-%b-%y %H:%M",
        "%a %Y-%m-%d %H:%M",
        "%Y年%m月%d日 %H:%M",
    ],
)
def test_dates_as_text(desk, pattern):
    rows = changed(DUE, lambda due: due_date(due).strftime(pattern))
    assert desk.read([HEADER, *rows]).components == PAPER.components


@pytest.mark.parametrize("date_1904", [False, True])
def test_date_cells_keep_midnight(desk, date_1904):
    assert due_date(40).hour == 0
    book = workbook([HEADER, *changed(DUE, due_date)], date_1904=date_1904)
    assert desk.read(book).components == PAPER.components


@pytest.mark.parametrize(
    "cell", ["2027-03-02", "2.3.2027", "20270302", date(2027, 3, 2), Styled(46448, 'm"月"d"日"')]
)
def test_a_date_alone_is_due_when_work_ends(desk, cell):
    assert hours(desk.read(workbook(dues(cell)))) == [32]
    late = PLANT + 'calendar.shifts = [["06:00", "22:00"]]'
    assert hours(desk.read(workbook(dues(cell)), plant=late)) == [38]


def test_a_date_alone_is_released_when_work_starts(desk):
    assert desk.read(with_column("release", ["2027-03-02"])).components[0].release == 24


def test_dates_that_are_all_at_midnight_get_a_notice(desk):
    assert hours(desk.read(dues("2027-03-02 00:00:00"))) == [16]
    assert desk.told("every due date has the time 00:00")


def test_a_date_alone_among_times_gets_a_notice(desk):
    assert hours(desk.read(dues("2027-03-02 15:00", "2027-03-02"))) == [31, 32]
    assert desk.told("the due date in row 3 has no time")


def test_day_and_month_need_a_clue_or_the_flag(desk):
    april, march = 33 * 24 + 8, 3 * 24 + 8
    assert desk.problem(dues("03/04/2027", "05/04/2027")) == (
        "orders.csv, row 2, column I (due): '03/04/2027' can be "
        "3 April 2027 (--date-order dmy) or 4 March 2027 (--date-order mdy)"
    )
    assert hours(desk.read(dues("03/04/2027"), date_order="dmy")) == [april]
    assert hours(desk.read(dues("03/04/2027"), date_order="mdy")) == [march]
    assert hours(desk.read(dues("03/04/2027", "13/04/2027")))[0] == april
    assert hours(desk.read(dues("3/4/27", "4/13/27")))[0] == march
    assert hours(desk.read(dues("03/04/27", "15/03/27")))[0] == april
    assert hours(desk.read(with_cell(0, 8, "Due (MM/DD/YYYY)", dues("03/04/2027")))) == [march]
    assert hours(desk.read(dues("03/03/2027"))) == [56]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["13/04/2027", "04/13/2027"], "some dates here have the day first"),
        (["2027-02-30"], "is not a date"),
        (["2027-03-02 25:00"], "no valid time of day"),
        (["2027-03-02T15:00Z"], "a local date"),
        (["27/03/28"], "--date-order ymd"),
        (["next week"], "must be hours, or a local date"),
        ([46448], "looks like a date that lost its format"),
    ],
)
def test_wrong_dates(desk, cells, cause):
    assert cause in desk.problems(dues(*cells))[0]


def test_the_flag_does_not_bend_a_date(desk):
    assert "not a date in the order mdy" in desk.problem(dues("13/04/2027"), date_order="mdy")


def test_dates_without_a_start_are_one_problem(desk):
    problem = desk.problem(text(dues("2027-03-02", "2027-03-03")), plant=None)
    assert "row 2, column I" in problem and "needs a start" in problem

"""Shifts and holidays as people type them."""

from datetime import date, datetime

import pytest

from precast_workers.files.cells.shifts import read_shifts, read_weekdays
from tests.files.books import STAGES, Formula, workbook

ORDERS = [["id", *STAGES], ["W1", 1, 1, 1, 12, 1, 1]]
DAY = [("07:00", "12:00"), ("13:00", "16:00")]


def march(day, *clock):
    return datetime(2027, 3, day, *clock) if clock else date(2027, 3, day)


def book(holidays=(), shifts="07:00-12:00, 13:00-16:00", title="Holidays", **more):
    plants = [["plant", "shifts", "workdays"], ["main", shifts, "mon-fri"]]
    return workbook(
        {"Components": ORDERS, "Settings": [["start", march(1, 7)]], "Plants": plants, title: holidays} | more
    )


def hours_worked(desk, *arguments, **options):
    """From Monday 1 March to Sunday."""
    calendar = desk.read(book(*arguments, **options), plant=None).plants[0].calendar
    return [
        sum(end - start for start, end in calendar.shifts_on(march(day).toordinal())) / 3600
        for day in range(1, 8)
    ]


@pytest.mark.parametrize(
    ("typed", "meant", "is_told"),
    [
        ("7:00-3:30", "07:00-15:30", True),
        ("07:00-3:30", "07:00-15:30", True),
        ("8-12, 1-5", "08:00-12:00 13:00-17:00", True),
        ("7:30-12 and 12:30-4", "07:30-12:00 12:30-16:00", True),
        ("7-3, 3-11, 11-7", "07:00-15:00 15:00-23:00 23:00-07:00", True),
        ("7am-3:30 PM", "07:00-15:30", False),
        ("8-12pm, 1-5 p.m.", "08:00-12:00 13:00-17:00", False),
        ("10pm to 6am", "22:00-06:00", False),
        ("上午8:00-12:00、下午1:00-5:00", "08:00-12:00 13:00-17:00", False),
        ("von 7.00 bis 15.30 Uhr", "07:00-15:30", False),
        ("7h à 12h et 13h30-16h", "07:00-12:00 13:30-16:00", False),
        ("22:00-6:00", "22:00-06:00", False),
        ("22-2, 2:30-6", "22:00-02:00 02:30-06:00", False),
        ("6-14, 14-22", "06:00-14:00 14:00-22:00", False),
        ("0-24", "00:00-24:00", False),
        ("06:00-02:00", "06:00-02:00", True),
        ("1-5", "01:00-05:00", True),
    ],
)
def test_shifts(typed, meant, is_told):
    notices = []
    assert " ".join(map("-".join, read_shifts(typed, tell=notices.append))) == meant
    assert bool(notices) == is_told


def test_a_sheet_tells_where_it_has_added_pm(desk):
    assert hours_worked(desk, shifts="7:00-3:30")[0] == 8.5
    assert desk.told("row 2, column B (shifts): read '7:00-3:30' as 07:00-15:30")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (["7:00", "3:30"], ("07:00", "15:30")),
        (["7:00", "03:30"], ("07:00", "03:30")),
        (["11:00", "10:00"], ("11:00", "10:00")),
    ],
)
def test_a_plant_file_gets_its_pm_too(desk, typed, meant):
    assert desk.read(ORDERS, plant=f"plants = [{{calendar.shifts = [{typed}]}}]").plants[
        0
    ].calendar.shifts == (meant,)
    assert desk.told("plant.toml: plant no. 1, calendar, shifts: read as 07:00-15:30") == ("15:30" in meant)


@pytest.mark.parametrize("typed", ["Mo-Fr", "lun. à ven.", "ma t/m vr", "lunes a viernes", "周一至周五"])
def test_weekdays(typed):
    assert read_weekdays(typed) == ["mon", "tue", "wed", "thu", "fri"]


SHUT, SATURDAY = [8, 0, 0, 0, 8, 0, 0], [8, 0, 8, 8, 8, 8, 0]
HOLIDAYS = {
    "until": ([["date", "until"], [march(2), march(4)]], SHUT),
    "von and bis": ([["Feiertag", "von", "bis"], ["Betriebsferien", "02.03.2027", "04.03.2027"]], SHUT),
    "du and au": ([["du", "au"], [march(2, 0), march(4, 23, 59)]], SHUT),
    "a number of days": ([["日期", "天数"], [march(2), 3]], SHUT),
    "in one cell": ([["date"], ["2027-03-02 - 2027-03-04"]], SHUT),
    "in one cell, shortened": ([["Datum"], ["2.-4.3.2027"]], SHUT),
    "in one cell, in words": ([["datum"], ["van 2 maart 2027 t/m 4 maart 2027"]], SHUT),
    "from noon": ([["date", "remark"], [march(2, 12), "half day"]], [8, 5, 8, 8, 8, 0, 0]),
    "from noon to noon": ([["from", "to"], [march(2, 14), march(4, 12)]], [8, 6, 0, 3, 8, 0, 0]),
    "a time before work": ([["date"], [march(2, 6)]], [8, 0, 8, 8, 8, 0, 0]),
    "shifts": ([["date", "shifts"], [march(2), "7-11"], [march(3), "closed"]], [8, 4, 0, 8, 8, 0, 0]),
    "make-up day": ([["date", "note"], [march(2), "Labour Day"], [march(6), "make-up workday"]], SATURDAY),
    "补班": ([["日期", "备注"], [march(2), "劳动节调休"], [march(6), "调休上班"]], SATURDAY),
    "Arbeitstag": ([["Datum", "Art"], [march(2), "kein Arbeitstag"], [march(6), "Arbeitstag"]], SATURDAY),
    "yes and no": ([["date", "working?"], [march(2), "no"], [march(6), "yes"]], SATURDAY),
    "is off": ([["date", "isOffDay"], [march(2), True], [march(6), False]], SATURDAY),
    "a tick": ([["Datum", "geöffnet"], [march(2), ""], [march(6), "✓"]], SATURDAY),
    "not working": ([["date", "not working"], [march(2), "yes"], [march(6), "no"]], SATURDAY),
    "nonworking": ([["date", "nonworking"], [march(2), "yes"], [march(6), "no"]], SATURDAY),
    "cerrado": ([["fecha", "cerrado"], [march(2), "VERDADERO"], [march(6), "FALSO"]], SATURDAY),
    "no half day": ([["date", "until", "half day off"], [march(2), march(4), "no"]], SHUT),
    "a half day with its time": ([["date", "half day"], [march(2, 12), "x"]], [8, 5, 8, 8, 8, 0, 0]),
    "flags and figures beside the point": (
        [
            ["no.", "date", "paid", "ganztägig", "hours", "length", "remark"],
            [1, march(2), "yes", "ja", 8, 1, "x"],
            [2, march(3), "no", "ja", 8, 1, "bridge"],
            [3, march(4), "", "ja", 8, 1, ""],
        ],
        SHUT,
    ),
    "names": (
        [
            ["date", "name"],
            [march(2), "Fête du Travail"],
            [march(3), "non-working day"],
            [march(4), "Tag der Arbeit"],
        ],
        SHUT,
    ),
}


@pytest.mark.parametrize("layout", HOLIDAYS)
def test_holidays(desk, layout):
    rows, hours = HOLIDAYS[layout]
    assert hours_worked(desk, rows) == hours


def test_whole_days_off_leave_the_format_at_1_under_any_title(desk):
    instance = desk.read(book(HOLIDAYS["until"][0], title="Feestdagen"), plant=None)
    assert (instance.format, instance.plants[0].calendar.holidays) == (1, (march(2), march(3), march(4)))


def test_the_dates_sheet_beats_a_half_day(desk):
    dates = [["from", "to", "shifts"], [march(2), march(3), "07:00-09:00"]]
    assert hours_worked(desk, [["date"], [march(2, 12)]], Dates=dates)[1] == 2


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([["date", "remark"], [march(2), "halber Tag"]], "a part of the day"),
        ([["date", "remark"], [march(2), "closes 12:00"]], "a part of the day"),
        ([["date", "share"], [march(2), 0.5]], "a part of the day"),
        ([["date", "share"], [march(2), 0.25]], "a part of the day"),
        ([["date", "half day"], [march(2), "yes"]], "under 'half day' speaks of a part of the day"),
        ([["date", "half working day"], [march(2), "PM"]], "a part of the day"),
        ([["Datum", "halbtags"], [march(2), "x"]], "a part of the day"),
        ([["date", "demi-journée"], [march(2), True]], "a part of the day"),
        ([["datum", "hele dag"], [march(2), "nee"]], "a part of the day"),
        ([["fecha", "media jornada"], [march(2), "sí"]], "a part of the day"),
        ([["日期", "半天"], [march(2), "√"]], "a part of the day"),
        ([["Datum", "Stunden"], [march(2), 4]], "a part of the day"),
        ([["date", "closed?"], [march(2), ""], [march(3), "x"]], "write yes or no"),
        ([["date", "public holiday"], [march(2), "no"]], "a day off or a day worked"),
        ([["date", "working"], [march(2), Formula("=1/0", "#DIV/0!")]], "#DIV/0!"),
        ([["Datum", "Werk Nord"], [march(2), "x"], [march(3), ""]], "'Werk Nord' does not say"),
        ([["date"], [march(2), "x"]], "no heading says"),
        ([["date", "days"], [march(2), 0.5]], "whole number of days"),
        ([["date", "loppuu"], [march(2), march(4)]], "is a later date"),
        ([["date", "until"], [march(4), march(2)]], "ends before it begins"),
        ([["日期", "备注"], [march(6), "调休"]], "write 休 or 班"),
        ([["date", "shifts"], [march(2), "7-25"]], "not a time of day"),
    ],
)
def test_what_a_holiday_leaves_open_is_refused(desk, rows, cause):
    problem = desk.problem(book(rows), plant=None)
    assert "sheet 'Holidays', row 2" in problem and cause in problem

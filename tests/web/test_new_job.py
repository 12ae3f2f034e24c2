"""What the New job form makes of its files, without a server."""

import json
from types import SimpleNamespace

import pytest
from urllib3 import encode_multipart_formdata

import precast_workers as precast
from precast_workers.files.export.examples import example_file
from precast_workers.files.export.sheet_writer import OutputSheet, as_workbook
from precast_workers.web.forms.fields import Form
from precast_workers.web.forms.new_job import read_order_books
from precast_workers.web.forms.reading import FormReader
from tests.support import EXAMPLES

TIMES = "id,N1,N2,N3,N4,N5,N6"
START = 'start = "2027-03-01T08:00"\n'
NORMS = START + "[norms.wall]\nhours.casting = { per = { volume = 2 } }"
CARRIERS = START + (
    '[[plants]]\nname = "works"\ncarriers.table = { count = 1 }\n'
    '[norms.wall]\ncarrier = "table"\nweight = { per = { volume = 2 } }\n'
)


def file(field, name, content=None):
    content = example_file(name) if content is None else content
    return field, (name, content.encode() if isinstance(content, str) else content)


def read(*fields):
    body, content_type = encode_multipart_formdata(fields)
    reader = FormReader(SimpleNamespace(slots=lambda: 2), Form(content_type, body))
    read_order_books(reader)
    return reader


def problems(reader):
    return [remark for section in reader.reading.sections for remark in section.problems]


def answered(fields, label):
    """The last such button is pressed."""
    choices = {own.label: own.options for remark in problems(read(*fields)) for own in remark.choices}
    return read(*fields, ("choice", json.dumps(choices[label])))


def instance(reader):
    assert problems(reader) == []
    (job,) = reader.jobs
    return job.instance


@pytest.mark.parametrize("field", ["plant", "books"])
def test_a_list_and_its_plant_make_the_cast_plan_that_python_reads(field):
    reader = read(file("books", "works.csv"), file(field, "works.toml"))
    assert instance(reader) == precast.read(EXAMPLES / "works.csv", plant=EXAMPLES / "works.toml")
    assert dict(reader.reading.sections[0].facts)["plant file"] == "works.toml"
    headings = next(reader.files()).headings
    assert [headings[own] for own in ("project", "volume (m3)", "grade")] == ["project", "volume", "grade"]


def test_each_book_of_a_batch_says_its_kind():
    works = precast.read(EXAMPLES / "works.csv", plant=EXAMPLES / "works.toml")
    books = (
        file("books", "casts-template.xlsx"),
        file("books", "works.json", json.dumps(works.to_data())),
        file("books", "template.xlsx"),
    )
    reader = read(*books)
    said = [dict(section.facts)["makes"][:11] for section in reader.reading.sections]
    assert said == ["a cast plan", "a cast plan", "a line plan"]
    assert [isinstance(job.instance, precast.CastInstance) for job in reader.jobs] == [True, True, False]


@pytest.mark.parametrize(
    ("option", "label"),
    [(("just_in_time", "on"), "Hold components back"), (("uncertainty", "0"), "Times vary by")],
)
def test_a_cast_book_refuses_what_only_a_line_plan_has(option, label):
    reader = read(file("books", "casts-template.xlsx"), option)
    assert [own.text.partition(",")[0] for own in problems(reader)] == [f"“{label}”: is for line plans"]
    assert not reader.jobs


def test_times_beside_carriers_could_be_meant_as_either_kind():
    fields = [file("books", "a.csv", f"{TIMES},Carrier\nW1,1,1,1,12,1,1,table")]
    assert "For a cast plan, add a “Plant file” with carriers" in problems(read(*fields))[0].text
    assert isinstance(instance(answered(fields, "Make a line plan")), precast.Instance)
    assert isinstance(instance(read(*fields, file("plant", "p.toml", CARRIERS))), precast.CastInstance)


def test_a_cast_plans_result_could_be_meant_as_either_kind():
    book = file("books", "a.csv", "id,type,volume\nW1,wall,1")
    works = instance(read(book, file("plant", "p.toml", CARRIERS + "hours.casting = 2")))
    fields = [file("books", "result.json", precast.casts(works, evaluations=10, workers=1).to_json())]
    assert instance(answered(fields, "Make a new cast plan")) == works
    line = instance(answered(fields, "Make a line plan of the next day on 'table'"))
    assert [sum(cast.hours) for cast in line.components] == [2]


@pytest.mark.parametrize(
    "export", ["mark,type,area (m2),volume (m3),date\nW1,wall,10,2,2027-03-10", example_file("works.csv")]
)
def test_an_export_without_times_asks_only_for_its_plant_file(export):
    (only,) = problems(read(file("books", "export.csv", export)))
    assert "has no times. Add a plant file with norms" in only.text
    assert ("`" in only.text, only.choices) == (False, [])


@pytest.mark.parametrize("plant", [NORMS, CARRIERS])
def test_doubtful_volumes_are_one_question(plant):
    book = "id;type;volume\nA;wall;1,250\nB;wall;2,250\nC;wall;1,250"
    fields = file("books", "a.csv", book), file("plant", "p.toml", plant)
    assert len(problems(read(*fields))) == 1
    pieces = instance(answered(fields, "Decimals follow a comma")).components
    assert [sum(own.hours) if plant == NORMS else own.weight for own in pieces] == [2.5, 4.5, 2.5]


@pytest.mark.parametrize("plant", [NORMS, CARRIERS])
def test_due_dates_that_have_all_passed_are_a_question(plant):
    fields = file("books", "a.csv", "id,type,volume,due\nA,wall,1,2026-03-09"), file("plant", "p.toml", plant)
    asked = read(*fields)
    assert "every due date lies before the start, 2027-03-01" in problems(asked)[0].text
    assert not (asked.jobs or asked.reading.warning_count)
    (job,) = answered(fields, "They are all overdue").jobs
    assert any("every due date lies before" in notice for notice in job.notices)


def two_sheets(name):
    rows = [[name, 1, 1, 1, 12, 1, 1]]
    return as_workbook([OutputSheet(own, TIMES.split(","), rows) for own in ("March", "April")])


@pytest.mark.parametrize(
    ("content", "label"),
    [
        (lambda id_: f"{TIMES},due\n{id_},1,1,1,12,1,1,03/04/2027", "Dates have the month first"),
        (lambda id_: f"{TIMES}\n{id_},1,1,1,12,1,1".replace(",", ";") + ",500", "Decimals follow a comma"),
        (lambda id_: f"{TIMES}\nСтена {id_},1,1,1,12,1,1".encode("cp1251"), "It says 'Стена'"),
        (two_sheets, "Read sheet 'April'"),
        (lambda id_: f"{TIMES},Forecast\n{id_},1,1,1,12,1,1,2027-03-09", "Read 'Forecast' as due"),
    ],
    ids=["dates", "decimals", "encoding", "sheet", "headings"],
)
def test_an_answer_belongs_to_its_file(content, label):
    fields = [*(file("books", "export", content(id_)) for id_ in "AB"), file("plant", "p.toml", START)]
    sections = answered(fields, label).reading.sections
    assert [(own.title, len(own.problems)) for own in sections] == [("export", 1), ("export (2)", 0)]


def test_a_plants_workbook_is_known_wherever_it_is_given(tmp_path):
    sheets = [
        OutputSheet("Plants", ["plant"], [["north"]]),
        OutputSheet("Moulds", ["mould", "count"], [["A", 2]]),
    ]
    plant, book = (
        file("books", "plant.xlsx", as_workbook(sheets)),
        file("books", "a.csv", f"{TIMES}\nW1,1,1,1,1,1,1"),
    )
    assert instance(read(plant, book)).plants[0].moulds == {"A": 2}
    assert problems(read(plant))[0].text == "“Order book”: choose a file, or try an example"
    assert "remove all but one" in problems(read(plant, book, file("plant", "p.toml", START)))[0].text
    (path := tmp_path / "plant.xlsx").write_bytes(as_workbook(sheets))
    with pytest.raises(precast.InputError, match="holds a plant and no components"):
        precast.read(path)

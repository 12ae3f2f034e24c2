"""A form's fields as a browser sends them, without a server."""

import ast
import json
from pathlib import Path
from string import Formatter

import pytest
from urllib3 import encode_multipart_formdata

import precast_workers
from precast_workers import InputError
from precast_workers.api.requests import ReplanRequest
from precast_workers.model.plan_kinds import not_for_a_line, not_for_casts
from precast_workers.web.forms.fields import AS_LABELS, WORDINGS, Form


def form(*fields):
    body, content_type = encode_multipart_formdata(fields)
    return Form(content_type, body)


def test_each_field_of_a_replan_is_read_as_its_kind():
    sent = form(
        ("at", " 2027-03-01 10:00 "),
        ("pick", "2"),
        ("freeze", ".5"),
        ("drop", "a,b\r\n\r\nW1,2"),
        ("add", ("C:\\orders\\rush.csv", b"id")),
    )
    request = sent.fill(ReplanRequest, ["a", "b", "W1,2"])
    assert {name: value for name, value in request.items() if value} == {
        "at": "2027-03-01 10:00",
        "pick": 2,
        "freeze": 0.5,
        "drop": ["a", "b", "W1,2"],
        "add": "rush.csv",
    }


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ([("freeze", "1,500")], "“Hours to keep”: must be a number such as 20 or 1.5, not '1,500'"),
        ([("freeze", "2%")], "“Hours to keep”: must be a number"),
        ([("max_moves", "1.5")], "“Most moves”: must be a whole number, not 1.5"),
        ([("add", ("a.csv", b"1")), ("add", ("b.csv", b"2"))], "“Rush orders”: takes one file, not 2"),
    ],
)
def test_a_bad_field_is_named_by_its_label(fields, message):
    with pytest.raises(InputError, match=message):
        form(*fields).fill(ReplanRequest, [])


def test_two_files_of_one_name_are_both_kept():
    sent = form(("books", ("march.csv", b"north")), ("books", ("march.csv", b"south")))
    assert [(name, sent.contents[name]) for name in sent.files("books")] == [
        ("march.csv", b"north"),
        ("march (2).csv", b"south"),
    ]


@pytest.mark.parametrize(("typed", "percent"), [("20%", 20), ("12,5", 12.5), (" 7.5 % ", 7.5), ("", None)])
def test_times_vary_by_a_percentage_as_people_type_it(typed, percent):
    assert form(("uncertainty", typed)).search().uncertainty == percent


def test_the_answer_that_was_just_clicked_wins_over_the_fields_of_its_file():
    sent = form(
        ("date_order@7", "dmy"),
        ("date_order@8", "dmy"),
        ("decimal@7", "comma"),
        ("heading@7", "Form"),
        ("meaning@7", "mould"),
        ("choice", json.dumps({"file": "7", "date_order": "mdy", "columns": {"Termin": "due"}})),
    )
    own, other = sent.answers("7").options, sent.answers("8").options
    assert (own.date_order, own.decimal, own.columns) == ("mdy", "comma", {"Form": "mould", "Termin": "due"})
    assert (other.date_order, other.decimal, other.columns) == ("dmy", None, {})


def options_named_in(path):
    for call in ast.walk(ast.parse(path.read_text())):
        match call:
            case ast.Call(ast.Name("Option"), [ast.Constant(name), *_]):
                yield name
            case ast.Call(ast.Name("naming"), [ast.Constant(sentence)]):
                yield from (name for _, name, *_ in Formatter().parse(sentence) if name)


def test_every_option_that_a_reader_can_name_has_words_for_a_page():
    package = Path(precast_workers.__file__).parent
    layers = ("model", "engine", "jobs", "files", "api", "web/forms")
    named = {
        name for own in layers for path in (package / own).rglob("*.py") for name in options_named_in(path)
    }
    assert {"plant", "sequence", "pin"} < named <= WORDINGS.keys()


@pytest.mark.parametrize("error", [not_for_a_line("a.json"), not_for_casts("a.json")])
def test_a_page_leaves_out_the_command_that_a_terminal_gets(error):
    assert ["`precast" in text for text in (str(error), error.worded(AS_LABELS))] == [True, False]

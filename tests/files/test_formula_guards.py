"""No text in a CSV file becomes a formula, however the file is split, and each is read back as it was."""

import csv
import io

import pytest
from hypothesis import example, given, strategies as st

from precast_workers.files.export.sheet_writer import OutputSheet, as_csv
from precast_workers.files.headers.label_columns import label_text
from tests.files.books import STAGES

TEXTS = st.text("a=+-@;,'\" \t\r\n", max_size=8)


@given(st.lists(TEXTS, min_size=2, max_size=2))
@example(["a;=1", "b\t@A1"])
@example(['a;"=1', "b\n-1"])
def test_no_separator_lays_a_formula_bare(texts):
    written = as_csv(OutputSheet("", texts, [texts[::-1]])).decode("utf-8-sig")
    for separator in ",;\t":
        for row in csv.reader(io.StringIO(written, newline=""), delimiter=separator):
            assert not any(cell.startswith(tuple("=+-@")) or cell.lstrip(" ")[:1] == "=" for cell in row)
    (headings, _) = csv.reader(io.StringIO(written, newline=""))
    assert list(map(label_text, headings)) == texts


def test_ids_and_labels_are_read_back(desk):
    texts = ["W;=1", "W;'=1", "'=W", "-W\n+1", "W\t@1", '="7"', "'t Hof", "W;＝1"]
    sheet = OutputSheet("", ["id", *STAGES, "note"], [[text, *[1] * 6, text] for text in texts])
    read = desk.read(as_csv(sheet)).components
    assert [(own.id, own.labels["note"]) for own in read] == [(text, text) for text in texts]


@pytest.mark.parametrize(
    ("cell", "text"), [("'t Hof;-1", "'t Hof;-1"), ("a;'=b", "a;'=b"), ("'=a;=b", "=a;=b")]
)
def test_what_another_program_or_an_earlier_release_wrote_keeps_its_reading(cell, text):
    assert label_text(cell) == text

"""A planner's own columns stay with the component, and tell one project's W1 from another's."""

from datetime import date

import pytest

import precast_workers as precast
from precast_workers.model import limits
from precast_workers.model.messages.errors import InputError
from tests.files.books import STAGES, Styled, workbook

HEAD, TIMES = ["Projekt", "mark", *STAGES], [1, 1, 1, 1, 1, 1]
QUICK = {"algorithm": "neh", "workers": 1}


def table(*marks):
    return [HEAD, *([*mark.split(), *TIMES] for mark in marks)]


def plan(desk, rows):
    instance = desk.read(rows)
    return precast.evaluate(instance, list(instance.by_id))


def test_cells_become_text(desk):
    rows = [
        [*HEAD, "storey", "drawn", "no.", "note", "note"],
        ["Port", "W1", *TIMES, 2, date(2027, 1, 5), Styled(7, "000"), "'=1+1", 2.5],
    ]
    instance = desk.read(workbook(rows))
    labels = {
        "project": "Port",
        "storey": "2",
        "drawn": "2027-01-05",
        "no.": "007",
        "note": "=1+1",
        "note (2)": "2.5",
    }
    assert (instance.components[0].labels, instance.format) == (labels, 1)
    assert len(set(instance.components)) == 1


def test_labels_last_through_every_kind_of_replan(desk):
    result = plan(desk, table("Port A", "Port B", "Mill C"))
    update = desk.save([["mark", "due", "storey"], ["A", 50, "1"], ["C", 60, "2"]], "update.csv")
    result = precast.reschedule(result, at=0.5, update=update, add=desk.save(table("Dock D")), **QUICK)
    result = precast.reschedule(
        result, at=0.7, recast=["A"], progress=precast.progress(result, at=0.7), **QUICK
    )
    book = desk.save([row[1:] for row in table("x A", "x B", "x C", "x D")])
    stored = desk.save(precast.reschedule(result, at=0.9, book=book, **QUICK).to_json(), "result.json")
    assert {c.id: c.labels for c in precast.read(stored).components} == {
        "A": {"project": "Port", "storey": "1"},
        "A (failed)": {"project": "Port", "storey": "1"},
        "B": {"project": "Port"},
        "C": {"project": "Mill", "storey": "2"},
        "D": {"project": "Dock"},
    }


def test_a_plan_from_before_labels_were_kept_still_matches_its_order_book(desk):
    old = plan(desk, [row[1:] for row in table("Port A")])
    running = precast.read_running(desk.save(table("Port A")), old, plant=desk.folder / "plant.toml")
    assert running.instance.by_id["A"].project == "Port"


def test_only_marks_that_two_projects_have_get_their_project(desk):
    assert list(desk.read(table("Port W1", "Port W2", "Mill W1")).by_id) == ["Port/W1", "W2", "Mill/W1"]
    assert list(desk.read(table("Port W1", "Port W1")).by_id) == ["W1-1", "W1-2"]


def test_another_column_may_tell_the_projects_apart(desk):
    rows = table("Port W1", "Port W2", "Mill W1")
    assert "Mill/W1" in desk.read([["Chantier", *HEAD[1:]], *rows[1:]]).by_id
    rows[0] = ["Kohde", *HEAD[1:]]
    assert list(desk.read(rows).by_id) == ["W1-1", "W2", "W1-2"] and desk.told("on several rows")
    assert "Mill/W1" in desk.read(rows, columns="Kohde=project").by_id


def test_sites_that_tell_marks_apart_go_on_doing_so(desk):
    def by_site(*marks):
        return [["site", *HEAD[1:]], *table(*marks)[1:]]

    running = plan(desk, by_site("Port W1", "Mill W1"))
    result = precast.reschedule(running, at=0, book=desk.save(by_site("Mill W1")), **QUICK)
    assert (list(result.instance.by_id), result.rescheduling.added) == (["Mill/W1"], [])


def test_ids_stay_as_projects_come_and_go(desk):
    def ids_after(result, at, *marks, **more):
        result = precast.reschedule(result, at=at, book=desk.save(table(*marks)), **more, **QUICK)
        return result, sorted(result.instance.by_id)

    result, ids = ids_after(plan(desk, table("Port W1", "Port W2")), 0.5, "Mill W1", "Port W1", "Port W2")
    assert (ids, result.rescheduling.added) == (["Mill/W1", "W1", "W2"], ["Mill/W1"])
    # Forgotten pieces are not made again, and do not hide another project's.
    marks = "Mill W1", "Port W1", "Port W2", "Dock W3"
    result, ids = ids_after(result, 200, *marks, forget_before=200)
    assert ids == ["W3"]
    assert ids_after(result, 200, "Port W1", "Dock W2", "Dock W3")[1] == ["Dock/W2", "W3"]


def test_an_export_cannot_order_a_piece_again_by_spelling_or_dropping_its_project(desk):
    running = plan(desk, table("Port W1", "Mill W1"))
    result = precast.reschedule(running, at=0.5, book=desk.save(table("PORT W1", "mill W1")), **QUICK)
    assert {c.id: c.project for c in result.instance.components} == {"Port/W1": "Port", "Mill/W1": "Mill"}
    with pytest.raises(InputError, match="so 'W1' needs its project"):
        precast.reschedule(running, at=0.5, book=desk.save([row[1:] for row in table("Port W1")]), **QUICK)


def test_an_update_reaches_the_mark_of_its_own_project_only(desk):
    result = plan(desk, table("Port W1", "Mill W1", "Mill W2"))

    def dues(*row):
        update = desk.save([["project", "mark", "due"], row], "update.csv")
        return [c.due for c in precast.reschedule(result, at=0, update=update, **QUICK).instance.components]

    assert dues("Mill", "W1", 50) == [None, 50, None]
    with pytest.raises(InputError, match="no component 'Port/W2'"):
        dues("Port", "W2", 50)


def test_text_beyond_the_limit_is_left_out_with_a_notice(desk):
    long = "x" * (limits.LABEL_BYTES // 1000)
    instance = desk.read([[*HEAD, "qty", "essay"], ["Port", "W1", *TIMES, 1001, long]])
    assert instance.components[0].labels == {"project": "Port"} and desk.told("'essay' is not kept")

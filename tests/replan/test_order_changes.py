import json

import pytest

import precast_workers as precast
from tests.replan.cases import HOURS, replan, row, running, times

PIECES = ["W-1", "W-2", "W-3", "X"]
HEADER = "id,quantity,mould,N1,N2,N3,N4,N5,N6,due,late cost\n"


@pytest.fixture
def table(tmp_path):
    def write(text):
        (file := tmp_path / "orders.csv").write_text(text)
        return file

    return write


def changes(result):
    before = result.rescheduling
    return before.added, before.dropped, before.updated


def book_row(id_, quantity=1, due=100, casting=1):
    return f"{id_},{quantity},A,1,1,{casting},12,1,1,{due},1\n"


def test_a_new_export_adds_updates_and_drops_by_id(table):
    heard = []
    export = table(
        HEADER + book_row("b", due=20, casting=2) + book_row("d", casting=2) + book_row("e") + book_row("f")
    )
    result = replan(running("abcde"), 1.5, book=export, notify=heard.append)
    assert changes(result) == (["f"], ["c"], ["b", "d"])
    by_id = result.instance.by_id
    assert (by_id["b"].due, by_id["b"].hours[2], by_id["d"].hours[2]) == (20, 1, 2)
    assert any("lacks 'a'; begun components stay" in notice for notice in heard)
    assert any("of 'b', which are frozen, only the due dates" in notice for notice in heard)
    assert changes(replan(result, 1.75, book=export)) == ([], [], [])


def test_an_export_with_its_own_start_counts_its_hours_from_there(tmp_path):
    rows = [{"id": "a", "hours": HOURS, "due": 10}, {"id": "b", "hours": HOURS, "due": "2027-03-03T08:00"}]
    (file := tmp_path / "book.json").write_text(json.dumps({"start": "2027-03-02T08:00", "components": rows}))
    assert [c.due for c in replan(running("ab"), 0, book=file).instance.components] == [34, 48]


def test_a_list_of_components_with_an_id_twice_is_refused():
    with pytest.raises(precast.InputError, match="duplicate id 'a'"):
        replan(running(), 0, book=[{"id": "a", "hours": HOURS}] * 2)


@pytest.mark.parametrize(
    ("quantity", "left"), [(1, ["W-3"]), (2, ["W-1", "W-3"]), (4, ["W-1", "W-2", "W-3", "W-4"]), (0, ["W-3"])]
)
@pytest.mark.parametrize("flag", ["book", "update"])
def test_a_new_quantity_counts_the_pieces_that_have_begun(table, flag, quantity, left):
    text = (
        HEADER + book_row("W", quantity) + book_row("X") if flag == "book" else f"id,quantity\nW,{quantity}\n"
    )
    result = replan(running(PIECES), 1, progress=[row("W-3", 0, 0.5)], **{flag: table(text)})
    assert sorted(result.instance.by_id) == [*left, "X"]


def test_a_single_piece_that_becomes_two_keeps_its_id(table):
    result = replan(running(["X"]), 0.5, book=table(HEADER + book_row("X", 2)))
    assert list(result.instance.by_id) == ["X", "X-2"]
    assert changes(replan(result, 0.75, book=table(HEADER + book_row("X", 2)))) == ([], [], [])


def test_drop_and_update_take_a_piece_mark():
    heard = []
    assert changes(replan(running(PIECES), 0.5, drop="W", notify=heard.append)) == ([], ["W-2", "W-3"], [])
    assert "'W-1' stay, having begun" in heard[0]
    update = [{"id": "W", "due": 30, "hours": [None, 2, None, None, None, None]}]
    components = replan(running(PIECES), 0.5, update=update).instance.components
    assert [(c.due, c.hours[1]) for c in components] == [(30, 1), (30, 2), (30, 2), (100, 1)]
    with pytest.raises(precast.InputError, match="'W-3' already started"):
        replan(running(PIECES), 5, drop="W")


def test_a_begun_component_may_get_a_new_due_date_and_costs():
    result = replan(running("a"), 0.5, update=[{"id": "a", "due": 20, "late_cost": 7, "hours": HOURS}])
    assert result.front[0].cost == 6 * 7


def test_a_failed_piece_keeps_its_past_frees_its_mould_and_is_due_nowhere():
    plan = running("a", {"due": 10}, moulds={"A": 1})
    result = replan(plan, 5, recast="a")
    assert times(result, "a (failed)")[:4] == [(0, 1), (1, 2), (2, 3), (3, 5)]
    assert times(result, "a")[0] == (5, 6)
    assert (result.front[0].makespan, result.front[0].cost, result.front[0].changes.moved) == (26, 16, [])
    assert list(replan(result, 6.5, recast="a").instance.by_id) == ["a", "a (failed)", "a (failed 2)"]
    assert list(replan(plan, 5, recast="a", drop="a").instance.by_id) == ["a (failed)"]
    with pytest.raises(precast.InputError, match="recast: component 'b' has not begun"):
        replan(running(), 0.5, recast="b")


def test_a_failed_pieces_old_rows_do_not_count_for_the_new_one():
    old = [row("a", 0, 0, 1), row("a", 5, 25, 26)]
    result = replan(
        replan(running("a"), 27, progress=old, recast="a"), 29, progress=[*old, row("a", 0, 28.5)]
    )
    assert times(result, "a")[:2] == [(28.5, 29.5), (29.5, 30.5)]


def test_what_is_forgotten_leaves_the_result_and_is_not_made_again(table):
    plan = running("abcde", {"due": 0}, moulds={"A": 1})
    whole, sheet = replan(plan, 80), precast.progress(plan, at=80)
    result = replan(plan, 80, forget_before="2027-03-04", progress=sheet)
    assert (list(result.instance.by_id), result.rescheduling.forgotten) == (list("cde"), 2)
    assert times(result, "e") == times(whole, "e")
    assert result.front[0].cost == whole.front[0].cost - 26 - 50
    later = replan(
        result, 81, book=table(HEADER + "".join(book_row(id_, due=0) for id_ in "bcde")), progress=sheet
    )
    assert (changes(later), later.instance.history.forgotten) == (([], [], []), ("b",))


def test_the_freeze_counts_from_where_the_line_really_is():
    result = replan(running("abcde"), 3, progress=[row("a", 0, 2.5)], freeze=1, max_moves=None)
    assert result.rescheduling.frozen == {"main": ["a", "b"]}


def test_a_plan_of_ones_own_cannot_put_new_work_before_history():
    instance = replan(running(), 0.5, progress=[row("b", 0, 0)]).instance
    assert precast.evaluate(instance, ["c", "a"]).front[0].sequences == {"main": ["b", "c", "a"]}
    assert precast.solve(instance, evaluations=500).front[0].sequences["main"][0] == "b"
    with pytest.raises(precast.InputError, match=r"'b' began before hour 0\.5"):
        precast.evaluate(instance, list("abc"))


@pytest.mark.parametrize("has_remark", [True, False], ids=["from the start", "later"])
@pytest.mark.parametrize(
    "change",
    [{"station_down": {"casting": 3}}, {"mould_away": {"A": 3}}, {"extra_shift": "2027-03-02=06:00-22:00"}],
    ids=lambda change: next(iter(change)),
)
def test_a_change_of_one_day_does_not_turn_a_remark_into_a_rule_column(table, change, has_remark):
    rows = "".join(book_row(id_).replace("\n", ",yes,Miller\n") for id_ in "abc")
    export = table(HEADER.replace("\n", ",uses crane,family\n") + rows)
    labels = {"uses crane": "yes", "family": "Miller"}
    first = running(component={"labels": labels} if has_remark else {}, moulds={"A": 3})
    result = replan(replan(first, 0, **change), 0, book=export)
    assert result.instance.format == 2
    assert [(c.labels, c.uses, c.family) for c in result.instance.components] == [(labels, None, None)] * 3


def test_a_remark_stays_one_when_the_plant_gets_a_limit_on_something_else(table, tmp_path):
    rows = "".join(book_row(id_).replace("\n", ",yes,2\n") for id_ in "abc")
    export = table(HEADER.replace("\n", ",uses crane,uses concrete\n") + rows)
    (plant := tmp_path / "plant.toml").write_text("[[plants]]\ndaily_limits = {concrete = 4}")
    first = running(component={"labels": {"uses crane": "yes", "uses concrete": "2"}})
    piece = replan(first, 0, book=export, plant=plant).instance.by_id["c"]
    assert (piece.labels["uses crane"], piece.uses) == ("yes", {"concrete": 2})

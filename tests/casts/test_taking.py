"""Taking an offer of a promise that is made by hand, and what is shown of it."""

import json

import pytest

import precast_workers as precast
from precast_workers.model.casts.rescheduling import CastRescheduling
from precast_workers.model.casts.studies.answers import CastOffer
from precast_workers.model.casts.studies.taking import take_cast_offer
from precast_workers.report.studies import print_study
from tests.casts.hand_plans import cast, march, piece, schedule, works
from tests.support import precast as command

MARKUP = "=<b>1"


def promise(enquiry=None, promised=(), **keys):
    """One table. A is due on Tuesday, and the enquiry is two loads."""
    pieces = [piece("A", due=2, priority=3, load=MARKUP) | keys, piece("E1", **enquiry or {}), piece("E2")]
    instance = works(pieces, history={"at": march(1), "promised": promised})

    def offer(day, order, late):
        plan = schedule(instance, *(cast(own, id_) for own, id_ in enumerate(order, 1))).plan
        later = {"later_loads": {MARKUP: late} if late else {}, "moved": ["A"] * bool(late)}
        return CastOffer(delivery=march(day), extra_late_days=3 * late, extra_cost=201, plan=plan, **later)

    offers = [offer(3, ["E1", "E2", "A"], 2), offer(4, ["A", "E1", "E2"], 0)]
    running = offers[1].plan.model_copy(update={"casts": [cast(1, "A")]})
    return precast.CastPromise(
        instance=instance,
        at=march(1),
        enquiry=["E1", "E2"],
        offers=offers,
        safe=offers[1],
        rescheduling=CastRescheduling(at=march(1), running=running, added=["E1", "E2"]),
    )


@pytest.mark.parametrize(
    ("wanted", "day", "late_days", "cost"),
    [("earliest", 3, 6, 301), ("safe", 4, 0, 301), (march(3), 3, 6, 301), (march(9), 9, 0, 311)],
)
def test_every_load_of_the_enquiry_is_due_and_on_time(wanted, day, late_days, cost, tmp_path):
    precast.save(take_cast_offer(promise(), wanted), tmp_path)
    result = precast.read_result(tmp_path / "result.json")
    (plan,) = result.plans
    assert (plan.late_days, plan.cost, result.instance.history.promised) == (late_days, cost, ("E1", "E2"))
    enquiry = [own for own in result.schedule(plan).deliveries if own.load.name != MARKUP]
    assert [(own.load.due, own.arrives, own.load.priority) for own in enquiry] == [
        (march(day),) * 2 + (3000,)
    ] * 2
    assert f"(E1, E2) for {march(day):%a} {day} Mar 2027." in result.rescheduling.read_back[0]


@pytest.mark.parametrize(("promised", "own", "priority"), [(["A"], 1000, 1000), ([], 5000, 10**6)])
def test_promises_do_not_outbid_each_other(promised, own, priority):
    result = take_cast_offer(promise(promised=promised, priority=own), "safe")
    assert result.instance.by_id["E1"].priority == priority


def test_a_date_that_no_offer_keeps_is_refused_with_the_earliest():
    with pytest.raises(precast.InputError, match="by Tue 2 Mar 2027; the earliest delivery is Wed 3 Mar"):
        take_cast_offer(promise(), march(2))
    with pytest.raises(precast.InputError, match="no safe offer"):
        take_cast_offer(promise().model_copy(update={"safe": None}), "safe")


def test_an_enquiry_is_not_promised_before_the_loads_that_are_erected_first():
    study = promise({"erection": "Quay"}, erection="Quay")
    with pytest.raises(precast.InputError, match=f"after '{MARKUP}', and can then arrive only on Thu 4 Mar"):
        take_cast_offer(study, "earliest")
    assert take_cast_offer(study, march(4)).front[0].late_days == 0


def test_a_promise_leads_with_its_two_dates_and_warns_of_a_promised_load(capsys):
    print_study(promise(promised=["A"]))
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[1:3] == [
        "Earliest: Wed 3 Mar. That makes 1 load later, moves 1 piece and costs 201 more.",
        "Earliest with no load later: Thu 4 Mar. That moves nothing and costs 201 more.",
    ]
    assert f"Wed 2027-03-03 6 201 1 {MARKUP} (+2 d, promised)" in lines
    assert "--take safe" in lines[-1]


def test_a_stored_promise_gives_its_files_again(tmp_path):
    page, record, _, table = precast.save(promise(), tmp_path / "a")
    assert precast.read_answer(record).offers == promise().offers
    assert json.loads(record.read_text())["safe"]["delivery"] == "2027-03-04"
    assert table.read_text().splitlines()[1:] == ["1,2027-03-03,6,201.0,1,1,", "2,2027-03-04,0,201.0,0,0,yes"]
    assert "=&lt;b&gt;1 (+2 d)" in page.read_text()
    command("report", record, "--out", tmp_path / "b")
    assert (tmp_path / "b" / page.name).read_bytes() == page.read_bytes()


def test_an_offer_that_is_netted_says_so(capsys, tmp_path):
    plain = promise()
    netted = plain.offers[0].model_copy(update={"extra_late_days": -4})
    for study, count in ((plain, 0), (plain.model_copy(update={"offers": [netted]}), 1)):
        print_study(study)
        page = precast.save(study, tmp_path)[0].read_text()
        for text in (" ".join(capsys.readouterr().out.split()), page):
            assert text.count("the later loads get 6 late days more, and other loads 10 fewer") == count
            assert text.count("Extra late days are net") == count

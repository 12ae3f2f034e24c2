"""A planner's work, in a real browser against `precast up`."""

import csv
import re
import shutil

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from precast_workers.files.export.sheet_writer import OutputSheet, as_workbook
from testbed.rig import free_port, until
from tests.browser import HeldRequests, download, watched_page
from tests.support import EXAMPLES, PAPER_FRONT, PRECAST

HOSTILE = "<img src=x onerror=alert(1)>"
PLANT = 'start = "2027-03-01T08:00"\n[[plants]]\nname = "works"\nmoulds = {A = 2}\n'


@pytest.fixture(scope="module")
def new_job_url(rig):
    flags = [f"--data={rig.folder / 'up'}", f"--port={free_port()}", f"--flower-port={free_port()}"]
    up = rig.start([*PRECAST, "up", *flags, "--workers=2"], broker_url=None, flower_url_prefix="plans")
    until(lambda: "Ready" in rig.log(up) or up.poll() is not None, "`precast up` to be ready")
    return re.search(r"New job +(\S+)", rig.log(up))[1]


@pytest.fixture
def page(browser, new_job_url):
    with watched_page(browser) as page:
        page.on("dialog", lambda dialog: pytest.fail(f"a script ran: {dialog.message}"))
        page.goto(new_job_url)
        yield page


def sheet(path, name):
    return CalamineWorkbook.from_path(path).get_sheet_by_name(name).to_python()


def expect_reading(page, *texts, verdict="Ready to start."):
    for text in texts:
        expect(page.locator("#reading")).to_contain_text(text)
    expect(page.locator("#verdict")).to_contain_text(verdict)


def start(page):
    page.get_by_role("button", name="Start", exact=True).click()
    expect(page.locator("#state")).to_have_text("done")
    return page.request.get(f"{page.url}/result").json()


def test_from_the_template_to_a_workbook_and_on_to_the_next_morning(page, tmp_path):
    book = download(page, page.get_by_role("link", name="Download the template"), tmp_path)
    page.get_by_label("Order book Choose").set_input_files(book)
    expect_reading(page, "template.xlsx", "Mon 2027-03-01")
    monday = start(page)
    expect(page.locator("#front .point")).to_have_count(last := len(monday["front"]))

    page.locator("#plans select").select_option(str(last))
    workbook = download(page, page.get_by_role("link", name="Download workbook"), tmp_path)
    assert workbook.name == f"schedule-{monday['job_id']}-plan-{last}.xlsx"
    (order,) = monday["front"][-1]["sequences"].values()
    heads, *rows = sheet(workbook, "Sequence")
    assert [row[heads.index("component")] for row in rows] == order
    page.get_by_role("button", name="Mark as running").click()
    expect(page.locator("#running")).to_have_text(f"Plan {last} is marked as running.")
    page.get_by_role("link", name="View this plan").click()
    page.get_by_role("link", name=monday["job_id"]).click()

    page.get_by_role("link", name="Replan, promise or what-if").click()
    expect(page.get_by_label("Running plan")).to_have_value(str(last))
    page.get_by_label("Moment").fill("2027-03-02T08:00")
    progress = download(page, page.get_by_role("button", name="Download its progress sheet"), tmp_path)
    heads, *rows = sheet(progress, "Progress")
    # The last piece that the plan began was never touched.
    rows = [row for row in rows if row[0] != rows[-1][0]]
    progress.write_bytes(as_workbook([OutputSheet("Progress", heads, rows)]))
    (rush := tmp_path / "rush.csv").write_text(
        "id,mould,N1,N2,N3,N4,N5,N6,due\nR1,wall,1,1,1,12,1,1,2027-03-04\n"
    )
    page.reload()
    page.get_by_label("Progress sheet Choose").set_input_files(progress)
    page.get_by_label("Rush orders Choose").set_input_files(rush)
    page.get_by_label("Most moves").fill("2")
    expect_reading(
        page,
        "Tue 2027-03-02 08:00",
        "behind the plan",
        "gives no site for 'R1'",
        verdict="Read the 1 warning",
    )
    expect(page.locator("#reading")).to_contain_text("1 component: R1")
    tuesday = start(page)

    before = tuesday["rescheduling"]
    assert (before["added"], before["max_moves"]) == (["R1"], 2)
    assert list(before["running"]["sequences"].values()) == [order]
    assert [set(ids) for ids in before["frozen"].values()] == [{row[0] for row in rows}]
    heads, *rows = sheet(
        download(page, page.get_by_role("link", name="Download workbook"), tmp_path), "Sequence"
    )
    assert {row[heads.index("component")] for row in rows} == {*order, "R1"}
    page.locator("#previous").click()
    page.locator("#chain").get_by_role("link", name=tuesday["job_id"]).click()
    expect(page.locator("#chain")).to_contain_text(monday["job_id"])


def test_a_wrong_file_is_explained_asked_about_and_mended(page, tmp_path):
    book, plant = tmp_path / f"{HOSTILE}.csv", tmp_path / "plant.toml"
    rows = [
        ["id", "mould", "N1", "N2", "N3", "N4", "N5", "N6", "Ship by <img src=x>"],
        [HOSTILE, "A", 1, 2, 1, 12, 1, 1, "03/04/2027"],
        ["W2", "A", 1, HOSTILE, 1, 12, 1, 1, "05/04/2027"],
    ]

    def choose(*others):
        with book.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        page.get_by_label("Order book Choose").set_input_files([book, *others])

    plant.write_text(PLANT)
    choose(plant)
    expect_reading(page, f"{book.name}, row 3, column D (N2): must be a time", verdict="2 problems")
    page.get_by_role("button", name="Start", exact=True).click()
    expect(page.locator("#verdict")).to_be_focused()
    page.get_by_role("button", name="Read 'Ship by <img src=x>' as due").click()
    expect_reading(
        page, "can be 3 April 2027 (day first) or 4 March 2027 (month first)", verdict="2 problems"
    )
    page.get_by_role("button", name="Dates have the day first").click()
    expect(page.locator("#verdict")).to_contain_text("1 problem")
    assert "--" not in page.locator("#reading").inner_text()

    rows[2][3] = 2
    choose()
    expect_reading(page, "2 components", f"{HOSTILE}: mould A", "Sat 2027-04-03")
    assert start(page)["instance"]["components"][0]["id"] == HOSTILE
    expect(page.locator("#name")).to_have_text(HOSTILE)
    assert page.locator("main img").count() == 0


def test_files_of_one_name_stay_apart_and_each_has_its_own_answers(page, tmp_path):
    page.get_by_role("button", name="A carousel").click()
    expect_reading(page, "carousel.json")
    (tmp_path / "plant.toml").write_text(PLANT)

    def choose(folder, due):
        (path := tmp_path / folder / "export.csv").parent.mkdir()
        path.write_text(f"id,N1,N2,N3,N4,N5,N6,due\n{folder},1,1,1,12,1,1,{due}\n")
        page.get_by_label("Order book Choose").set_input_files([path, tmp_path / "plant.toml"])

    choose("north", "03/04/2027")
    expect(page.locator("[data-field=books]")).to_contain_text("The example is removed")
    expect(page.locator("[data-field=plant] li")).to_contain_text("plant.toml")
    page.get_by_role("button", name="Dates have the month first").click()
    expect_reading(page, "Thu 2027-03-04")
    choose("south", "03.04.2027")
    choose("west", "03/04/2027")
    expect_reading(page, "export (3).csv, row 2", verdict="1 problem")
    expect(page.locator(".read")).to_have_count(3)
    for name in ("export.csv", "export (3).csv"):
        page.get_by_role("button", name=f"Remove {name}").click()
    expect_reading(page, "south: hours", "Sat 2027-04-03")
    expect(page.locator("#reading")).not_to_contain_text("2027-03-04")


def test_a_cast_book_refuses_a_line_plans_options_in_sight_of_a_tablet(page):
    page.set_viewport_size({"width": 768, "height": 700})
    page.get_by_role("button", name="A works").click()
    expect_reading(page, "works.csv: a cast plan of")
    page.get_by_label("Times vary by").fill("20%")
    page.get_by_role("button", name="Start", exact=True).click()
    expect(page.locator(".problems li")).to_contain_text("“Times vary by”: is for line plans")
    expect(page.locator(".problems li")).to_be_in_viewport(ratio=1)
    page.evaluate("scrollTo({top: 0, behavior: 'instant'})")
    page.get_by_label("Order book Choose").set_input_files(EXAMPLES / "works.csv")
    expect(page.locator(".problems li")).to_contain_text("Add a plant file with norms")
    expect(page.locator(".problems li")).to_be_in_viewport(ratio=1)


def test_what_is_typed_while_a_file_is_read_is_kept_and_checked(page, tmp_path):
    book = download(page, page.get_by_role("link", name="Download the template"), tmp_path)
    page.get_by_label("Order book Choose").set_input_files(book)
    expect_reading(page, "template.xlsx")
    page.get_by_text("Read template.xlsx another way").click()
    checks = HeldRequests(page, page.url)
    page.get_by_label("Order book Choose").set_input_files(shutil.copy(book, tmp_path / "march.xlsx"))
    checks.await_one()
    page.get_by_label("Sheet", exact=True).press_sequentially("Week ")
    checks.release()
    expect_reading(page, "march.xlsx", "'Week'", verdict="to mend")
    page.keyboard.type("12")
    expect_reading(page, "'Week 12'", verdict="to mend")
    expect(page.get_by_label("Sheet", exact=True).first).to_have_value("Week 12")


def test_a_file_mended_while_a_start_is_refused_is_checked(page, tmp_path):
    (book := tmp_path / "book.json").write_text("{")
    page.get_by_label("Order book Choose").set_input_files(book)
    expect_reading(page, verdict="1 problem")
    checks = HeldRequests(page, page.url)
    page.get_by_role("button", name="Start", exact=True).click()
    checks.await_one()
    page.get_by_role("button", name="Eight wall panels").click()
    expect(page.get_by_role("button", name="Remove paper.json")).to_be_visible()
    checks.release()
    expect_reading(page, "paper.json: 8 components")


def test_a_file_that_is_chosen_before_the_script_has_come_counts(page):
    script = HeldRequests(page, "**/assets/script")
    page.reload(wait_until="commit")
    page.get_by_label("Order book Choose").set_input_files(EXAMPLES / "paper.json")
    script.release()
    expect_reading(page, "paper.json: 8 components")


def test_dropped_files_make_a_batch(page):
    files = [[name, (EXAMPLES / "paper.json").read_text()] for name in ("north.json", "south.json")]
    dropped = page.evaluate_handle(
        """files => {
            const transfer = new DataTransfer();
            for (const [name, text] of files) transfer.items.add(new File([text], name));
            return transfer;
        }""",
        files,
    )
    page.dispatch_event("h1", "drop", {"dataTransfer": dropped})
    expect_reading(page, "north.json: 8 components", "south.json: 8 components")
    page.get_by_role("button", name="Start", exact=True).click()
    expect(page.locator("#jobs .state")).to_have_text(["done", "done"])


def press(page, name, key="Enter"):
    """Tabs to the control with that name."""
    target = (
        page.get_by_role("button", name=name)
        .or_(page.get_by_role("link", name=name))
        .or_(page.get_by_label(name))
    )
    expect(target.first).to_be_attached()
    for _ in range(80):
        if target.evaluate_all("all => all.includes(document.activeElement)"):
            return page.keyboard.press(key)
        page.keyboard.press("Tab")
    pytest.fail(f"the keyboard does not reach {name}")


def test_an_example_a_promise_and_a_what_if_by_keyboard_alone(page):
    press(page, "Eight wall panels")
    expect_reading(page, "paper.json: 8 components")
    press(page, re.compile("^Start$"))
    expect(page.locator("#plans option")).to_have_count(len(PAPER_FRONT))
    press(page, "Mark as running")
    expect(page.locator("#running")).to_contain_text("Plan 3")
    press(page, "Replan, promise")
    expect_reading(page, "Replan: 8 components")
    form = page.url

    press(page, "New plans from", "ArrowDown")
    with page.expect_file_chooser() as chooser:
        press(page, re.compile("^Enquiry"), "Space")
    chooser.value.set_files(EXAMPLES / "paper-rush.csv")
    expect_reading(page, "Promise: 10 components", "2 components: 9, 10")
    press(page, re.compile("^Start$"))
    expect(page.locator("#state")).to_have_text("done")
    expect(page.locator("#offers tbody tr").first).to_be_visible()

    page.goto(form)
    press(page, "New plans from", "ArrowUp")
    press(page, "Changes to try", "End")
    page.keyboard.type("moulds.A=3")
    expect_reading(page, "moulds.A from 2 to 3")
    press(page, re.compile("^Start$"))
    expect(page.locator("#state")).to_have_text("done")
    expect(page.locator("#trials")).to_contain_text("moulds.A from 2 to 3")
    with page.expect_download() as file:
        press(page, "Download workbook")
    assert len(sheet(file.value.path(), "Trials")) == 3

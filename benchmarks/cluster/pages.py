"""How soon the pages of a large running plan answer."""

import shutil
from datetime import timedelta
from statistics import median

from playwright.sync_api import sync_playwright

from benchmarks.books import carousel
from benchmarks.cluster.scaling import timed
from precast_workers.model.casts.instance import parse_cast_instance
from testbed.cast_books import works
from testbed.rig import Rig
from testbed.web import TODAY, Flower

PIECES = 3_000
#: Milliseconds until the click has been painted.
_CLICK = """async own => {
    const began = performance.now();
    own.click();
    await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - began;
}"""
_TURNED = "first => document.querySelector('#board-week button.piece').dataset.piece !== first"


def _board(url, today):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.clock.set_system_time(today)
        page.goto(url)  # It tells Flower the clock.
        page.wait_for_selector("#board-week .today")
        loading = timed(lambda: page.goto(url))
        chips = page.locator("#board-week button.piece")
        selecting = median(chips.nth(number).evaluate(_CLICK) for number in range(10))
        pinning = page.locator("#board-week thead .slot").last.evaluate(_CLICK)

        def turn():
            first = chips.first.get_attribute("data-piece")
            page.keyboard.press("PageDown")
            page.wait_for_function(_TURNED, arg=first)

        chips.first.focus()
        turning = median(timed(turn) for _ in range(3))
        print(
            f"  the board in Chromium, with {chips.count()} pieces in a week: {loading:.2f} s to load, "
            f"{selecting:.0f} ms to select, {pinning:.0f} ms to pin ten, {turning:.2f} s to turn the week"
        )


def run(folder, arguments):
    """The first page, the floor's and the board, with a cast plan and a line plan of 3,000 pieces."""
    books = {"cast plan": parse_cast_instance(works(PIECES, 1)), "line plan": carousel(PIECES, seed=1)}
    with Rig(folder, binary=arguments.server) as rig:
        flower, _ = Flower(rig), rig.worker(slots=2)

        def seconds(path, today=TODAY):
            def fetch():
                assert flower.request(path, now=today).status == 200

            return timed(fetch)

        idle = median(seconds("/jobs") for _ in range(20))
        print(f"/jobs, empty: {idle:.3f} s")
        for kind, book in books.items():
            today = book.start + timedelta(days=22, hours=3)
            job_id = rig.finished(rig.client.submit(book, time_limit=5)).job_id
            marking = timed(lambda job_id=job_id: flower.post_form(f"/jobs/{job_id}/running", "pick=1"))
            print(f"{kind}: marked in {marking:.2f} s")
            for page in ("", f"/{job_id}/floor", *[f"/{job_id}/board"] * (kind == "cast plan")):
                first, *later = (seconds(f"/plans{page}", today) for _ in range(21))
                print(
                    f"  {page.rpartition('/')[2] or 'first page'}: {first:.3f} s at first, then "
                    f"{median(later):.3f} s ({median(later) / idle:.1f} times /jobs), "
                    f"{max(later):.3f} s at worst"
                )
            if kind == "cast plan":
                _board(f"{flower.url}/plans/{job_id}/board", today)
        flower.process.kill()
        flower.process.wait()
        flower.start()
        print(f"first page, at once after a restart of Flower: {seconds('/plans'):.2f} s")
    return 0

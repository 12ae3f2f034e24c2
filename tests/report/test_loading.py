"""A script that prints a page does so at its load event, so the plan must be drawn by then."""

import base64
import gzip
import random
import zlib

import pytest

import precast_workers as precast
from precast_workers.report import assets
from precast_workers.report.line.html import render_report
from tests.browser import watched_page
from tests.replan.cases import running
from tests.report.results import evaluated, order_book, paper_result

RESULTS = {
    "front": paper_result,
    "large": lambda: evaluated(components=order_book(1000)),
    "replan": lambda: precast.reschedule(running("abc", {"due": 27}), at=1, evaluations=200),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_the_plan_is_drawn_before_the_page_has_loaded(browser, tmp_path, kind):
    file = tmp_path / "report.html"
    file.write_text(render_report(RESULTS[kind]()), encoding="utf-8")
    with watched_page(browser, offline=True) as page:
        # This event comes before the load event, and leaves nothing in the background time to win a race.
        page.add_init_script(
            "addEventListener('DOMContentLoaded', () => window.early = document.body.innerHTML)"
        )
        page.goto(file.as_uri())
        page.wait_for_selector("#stations text.id")
        assert page.evaluate("window.early === document.body.innerHTML")


def test_the_page_unpacks_whatever_gzip_packs(browser, tmp_path):
    chance = random.Random(1)
    noise = chance.randbytes(70_000)
    # Rare bytes get the longest codes, and a repeat far back the longest distance.
    skewed = bytes(min(int(chance.expovariate(0.6)), 255) for _ in range(300_000))
    samples = [b"", b"{}", "墙板".encode() * 50_000, noise, skewed, noise[:32_000] * 3 + skewed + noise]
    entry = tmp_path / "entry.js"
    entry.write_text(f'import {{ gunzip }} from "{assets.STATIC / "gunzip.js"}";\nwindow.gunzip = gunzip;\n')
    checksum = """packed => {
        let [low, high] = [1, 0];
        for (const byte of gunzip(Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0))))
            high = (high + (low = (low + byte) % 65521)) % 65521;
        return high * 65536 + low;
    }"""
    with browser.new_page() as page:
        page.add_script_tag(content=assets.script(entry))
        for sample in samples:
            for level in (0, 4, 9):
                packed = base64.b64encode(gzip.compress(sample, level, mtime=0)).decode()
                assert page.evaluate(checksum, packed) == zlib.adler32(sample)

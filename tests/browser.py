"""A real browser that can reach nothing but local files and loopback."""

import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from testbed.rig import until
from testbed.web import TODAY, clock_cookie

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_PATIENCE_MILLISECONDS = 60_000


@pytest.fixture(scope="module")
def browser():
    """The Chromium on PATH, or else Playwright's own."""
    expect.set_options(timeout=_PATIENCE_MILLISECONDS)
    with sync_playwright() as playwright:
        path = next(filter(None, map(shutil.which, _NAMES)), None)
        if path is None and not Path(playwright.chromium.executable_path).exists():
            pytest.skip("needs Chromium or Chrome")
        yield playwright.chromium.launch(executable_path=path)


@contextmanager
def watched_page(browser, *, expected=(), **options):
    """A page that fails the test on a request to the outside, or a console error that is not `expected`."""
    troubles = []

    def is_outside(url):
        return urlsplit(url).scheme != "file" and urlsplit(url).hostname != "127.0.0.1"

    def refuse(route):
        troubles.append(f"request to {route.request.url}")
        route.abort()

    with browser.new_context(viewport={"width": 1320, "height": 900}, **options) as context:
        context.set_default_timeout(_PATIENCE_MILLISECONDS)
        context.route(is_outside, refuse)
        context.clock.set_system_time(TODAY)
        context.add_cookies([{"name": "precast_clock", "value": clock_cookie(), "url": "http://127.0.0.1"}])
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
        page.on("pageerror", lambda error: troubles.append(str(error)))
        yield page
    unexpected = [trouble for trouble in troubles if not any(text in trouble for text in expected)]
    assert not unexpected, unexpected


class HeldRequests:
    """Keeps a page's requests waiting, so that a test decides what the user does before each answer."""

    def __init__(self, page, url):
        self._page, self._routes, self._holds = page, [], True
        page.route(url, lambda route: self._routes.append(route) if self._holds else route.continue_())

    def await_one(self):
        # Playwright hands over routes only while it is being called.
        until(lambda: self._page.evaluate("true") and self._routes, "the page's request")

    def answer_one(self):
        self.await_one()
        self._routes.pop(0).continue_()

    def release(self):
        self._holds = False
        while self._routes:
            self.answer_one()


def download(page, control, folder):
    with page.expect_download() as file:
        control.click()
    file.value.save_as(path := folder / file.value.suggested_filename)
    return path


def table_rows(page, selector):
    rows = page.locator(f"{selector} tbody tr")
    return rows.evaluate_all("rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))")

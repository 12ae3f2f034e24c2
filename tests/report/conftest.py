import pytest

from precast_workers.model.casts.result import CastResult
from precast_workers.report.casts.html import render_cast_report
from precast_workers.report.line.html import render_report
from tests.browser import browser, watched_page

__all__ = ["browser"]

#: So that a report opens on its first day.
BEFORE_EVERY_PLAN = "2027-01-04T12:00:00Z"


@pytest.fixture
def open_report(browser, tmp_path):
    """Writes a result's report to a file, and opens that with the network off."""
    with watched_page(browser, offline=True, timezone_id="America/New_York", has_touch=True) as page:
        # The browser's own dialog would wait for a person.
        page.add_init_script("window.print = () => {}")

        def open_report(result, pick=None, now=BEFORE_EVERY_PLAN):
            render = render_cast_report if isinstance(result, CastResult) else render_report
            file = tmp_path / "report.html"
            file.write_text(render(result, pick), encoding="utf-8")
            page.clock.set_fixed_time(now)
            page.goto(file.as_uri())
            if result.front:
                page.wait_for_selector("body[data-plan]")
            return page

        yield open_report

"""The commands and examples of the docs, run as they are printed."""

import re
import shlex
import subprocess
import sys

import pytest

from testbed.rig import Rig
from tests.support import ROOT, precast

PAGES = [ROOT / "README.md", ROOT / "deploy" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Stands in for `precast up`, which has tests of its own."""
    with Rig(tmp_path_factory.mktemp("cluster")) as rig:
        rig.worker(slots=2)
        yield rig


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        *(f"docs/{own}.md" for own in ("guide", "casts", "cast-studies", "cast-hours", "model", "studies")),
    ],
)
def test_commands(page, tmp_path, cluster):
    lines = [
        line for block in blocks(page, "sh") for line in block.splitlines() if line.startswith("precast ")
    ]
    assert lines
    for table in blocks(page, "csv") * (page == "docs/cast-studies.md"):
        (tmp_path / "enquiry.csv").write_text(table)
    for line in lines:
        _, command, *arguments = shlex.split(line, comments=True)
        if command != "up":
            environment = cluster.environment() if command in ("submit", "jobs") else None
            precast(command, *arguments, cwd=tmp_path, env=environment)


@pytest.mark.slow
@pytest.mark.parametrize("page", ["README.md", "docs/api.md"])
def test_python_examples(page, tmp_path, cluster):
    for name in ("rush", "template", "works"):
        precast("example", name, tmp_path)
    code = "\n".join(blocks(page, "python"))
    subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=cluster.environment(), check=True, timeout=180
    )
    assert (tmp_path / "plan" / "report.html").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_files_that_the_contributors_page_names_exist():
    paths = re.findall(
        r"`((?:precast_workers|tests|docs)/[^`]*)`", (ROOT / "docs/contributing.md").read_text("utf-8")
    )
    assert len(paths) > 10
    assert [path for path in paths if not (ROOT / path.replace("NAME", "curing_places")).exists()] == []

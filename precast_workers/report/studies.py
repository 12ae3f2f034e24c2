"""A study for a terminal, as a page that works offline and without scripts, and for a job's page."""

from precast_workers.model.casts.studies.answers import CastPromise, CastWhatIf
from precast_workers.model.line.studies.answers import Promise, WhatIf
from precast_workers.model.offers import digest_of
from precast_workers.report.casts.studies.terminal import cast_study_sections
from precast_workers.report.line.studies.terminal import line_study_sections
from precast_workers.report.study_figures import amount, footer
from precast_workers.report.text import print_sections, printable

AnyStudy = WhatIf | Promise | CastWhatIf | CastPromise
_ASK_AGAIN = "ask again with --take safe, --take earliest or --take DATE, and --out DIR."


def print_study(study: AnyStudy, *, to_take: str | None = None) -> None:
    """`to_take` is the command that takes an offer."""
    if study.is_empty:
        print_sections([f"No plan yet: the job is {study.state}."])
        return
    sections = (
        line_study_sections(study) if isinstance(study, WhatIf | Promise) else cast_study_sections(study)
    )
    print_sections([*sections, footer(study)])
    if study.study == "promise":
        # On one line however long it is, so that it can be pasted.
        how = f"run this. --take also accepts a date.\n  {to_take}" if to_take else _ASK_AGAIN
        print(printable(f"\nTo take an offer, {how}"))


def render_study(study: AnyStudy, job_page: str | None = None) -> str:
    from precast_workers.report import assets

    styles = assets.styles(*(assets.STATIC / f"{name}.css" for name in ("charts", "report", "study")))
    return assets.template("study.html").render(
        study=study, figures=render_figures(study), job_page=job_page, styles=styles, digests=[]
    )


def render_figures(study: AnyStudy, *, may_take: bool = False) -> str:
    """The verdict, the chart and the table. With `may_take`, each offer has a button for the form `take`."""
    # Loading Jinja would slow down every command.
    from precast_workers.report.casts.studies.html import cast_study_figures
    from precast_workers.report.line.studies.html import line_study_figures

    if study.is_empty:
        return ""
    shared = {"amount": amount, "footer": footer(study), "may_take": may_take, "digest_of": digest_of}
    if isinstance(study, WhatIf | Promise):
        return line_study_figures(study, shared)
    return cast_study_figures(study, shared)

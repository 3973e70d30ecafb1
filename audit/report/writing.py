"""Writing reports to files: one, or one for each registry."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from audit.completion.study import Study
from audit.errors import AuditError
from audit.files import PathLike, written_whole
from audit.report import pdf
from audit.report.appearance import Appearance
from audit.report.compose import compose
from audit.report.document import Document
from audit.report.plan import Plan
from audit.report.remarks import remarks
from audit.report.workers import Printer, processes

FORMS = ("pdf", "html", "xlsx")


class Written(NamedTuple):
    """`file` is None, and `error` says why, for a report that could not be made.

    `notes` are for whoever asked for it.
    """

    registry: str | None
    file: str | None
    small_counts: bool
    error: str | None = None
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Job:
    study: Study
    plan: Plan
    appearance: Appearance
    target: Path
    form: str
    inputs: Sequence[PathLike]
    pdf_engine: str = "auto"


def write(job: Job, document: Document, render_pdf: Printer) -> Written:
    with written_whole(job.target, job.inputs) as scratch:
        content, page = _rendered(document, job, render_pdf)
        scratch.write_bytes(content)
    names = job.study.registries
    name = names[0] if len(names) == 1 else None
    notes = remarks(document, job.plan, page)
    return Written(name, str(job.target), document.shows_small_counts, notes=notes)


def write_each(
    jobs: Sequence[Job], workers: int, progress: Callable[[int, int], None]
) -> list[Written]:
    """One that fails does not stop the rest."""
    done = []
    progress(0, len(jobs))
    for written in _outcomes(jobs, min(workers, len(jobs))):
        done.append(written)
        progress(len(done), len(jobs))
    return done


def _outcomes(jobs: Sequence[Job], workers: int) -> Iterator[Written]:
    if workers <= 1:
        yield from map(_attempt, jobs)
        return
    with processes(workers) as pool:
        yield from pool.map(_attempt, jobs)


def _attempt(job: Job) -> Written:
    try:
        return write(job, compose(job.study, job.plan), pdf.render_pdf)
    except AuditError as error:
        reason = str(error)
    except Exception as error:  # a fault of ours in one report must not cost the others
        reason = f"An internal error, which we would like to hear of: {error!r}"
    return Written(job.study.registries[0], None, False, reason)


def _rendered(document: Document, job: Job, render_pdf: Printer) -> tuple[bytes, str]:
    """The file, and its HTML if it has any. A form's libraries load only when it is needed."""
    appearance, form = job.appearance, job.form
    if form == "xlsx":
        from audit.report.workbook import render_workbook

        return render_workbook(document, appearance), ""

    from audit.report.html import render_html

    html = render_html(document, appearance, for_screen=form == "html")
    content = html.encode(errors="replace") if form == "html" else render_pdf(html, job.pdf_engine)
    return content, html

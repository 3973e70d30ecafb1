"""A report's findings for a page, with their charts drawn."""

from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from flask import request
from markupsafe import Markup

from audit.api.overview import overview
from audit.errors import AuditError
from audit.report.charts.canvas import NARROW, WIDE
from audit.report.charts.svg import as_svg
from audit.report.document import Chart, Document
from audit.web.answers import wait_for
from audit.web.choices import Choices
from audit.web.site import site
from audit.web.tasks import Progress, Task

# Edge and Chrome then say how wide the window is. Elsewhere a wide chart scrolls in a narrow one.
WIDTH_HINT = "Sec-CH-Viewport-Width"
_NARROW_UP_TO = 544  # pixels


class Findings(NamedTuple):
    document: Document
    drawn: dict[int, Markup]

    def drawings(self, chart: Chart) -> Markup:
        return self.drawn[id(chart)]


def findings(choices: Choices, **more: Any) -> tuple[Findings | None, AuditError | None]:
    task = begin_findings(choices, **more)
    wait_for(task)
    if task.error:
        _task.cache_clear()  # it may pass, as when another program has the database
    return task.value, task.error


def begin_findings(choices: Choices, **more: Any) -> Task[Findings]:
    """Kept for as long as the database's history stays the same, so going back is instant."""
    options = {**choices.options(), **more, "registry": tuple(choices.registries)}
    narrow = request.headers.get(WIDTH_HINT, _NARROW_UP_TO + 1, int) <= _NARROW_UP_TO
    return _task(site().db.absolute(), choices.history, narrow, **options)


@lru_cache(maxsize=32)
def _task(db: Path, history: object, narrow: bool, **options: Any) -> Task[Findings]:
    return Task("Working out the figures", partial(_worked_out, db, narrow, options))


def _worked_out(db: Path, narrow: bool, options: dict[str, Any], progress: Progress) -> Findings:
    document = overview(db=db, **options)
    blocks = (block for section in (document.front, *document.sections) for block in section.blocks)
    charts = [block for block in blocks if isinstance(block, Chart)]
    width, look = (NARROW, "upright") if narrow else (WIDE, "level")
    drawn = {}
    for number, chart in enumerate(charts, start=1):
        progress(f"Drawing chart {number} of {len(charts)}")
        svg = as_svg(chart, width, look, f"chart{number}")
        drawn[id(chart)] = Markup(f'<div class="scroll" tabindex="0">{svg}</div>')
    return Findings(document, drawn)

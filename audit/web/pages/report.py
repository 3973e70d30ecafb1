"""Report: choose it, wait for it, download it."""

import threading
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from babel import Locale
from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug import Response
from werkzeug.datastructures import MultiDict

import audit
from audit.errors import AuditError
from audit.report.appearance import PAPERS
from audit.report.compose import SMALL_COUNT
from audit.report.file_names import file_stems
from audit.report.language import bundled_languages
from audit.web.answers import beside_its_field, download, go_to, one_of, wait_for
from audit.web.choices import FIELDS, Choices
from audit.web.commands import command, flags_of, options_of
from audit.web.site import site
from audit.web.tasks import Progress, Task
from audit.web.uploads import Uploads, chosen

blueprint = Blueprint("report", __name__)

FORMS = {"pdf": "PDF", "html": "Web page (HTML)", "xlsx": "Workbook (Excel)"}
_FIELDS = (*FIELDS, "suppress", "title", "organisation", "logo")
_GONE = "This report is no longer kept, since it was idle for an hour. Make it again."
_one_at_a_time = threading.Lock()  # side by side, both would only be late


@dataclass(frozen=True)
class Made:
    content: bytes
    notes: list[str]


@dataclass
class Order:
    """`filled` is the form as it was sent, and `options` the same for the API."""

    filled: MultiDict[str, str]
    options: dict[str, Any]
    name: str
    logo: Uploads
    task: Task[Made] = field(init=False)

    def __post_init__(self) -> None:
        self.task = Task("Making the report", partial(self._make, site().db, site().folder))

    def delete(self) -> bool:
        return self.logo.delete()

    def _make(self, db: Path, home: Path, progress: Progress) -> Made:
        progress("Waiting for another report to finish")
        with _one_at_a_time, TemporaryDirectory(dir=home) as folder:
            progress("Working out the figures, and setting the pages")
            output = Path(folder, self.name)
            result = audit.write_report(output=output, db=db, **self.options)
            return Made(output.read_bytes(), list(result.notes))


@blueprint.get("/report")
def page() -> str:
    return _form(request.args)


@blueprint.post("/report")
def make() -> ResponseReturnValue:
    filled, logo = request.form.copy(), Uploads(site().folder)
    try:
        options = _options(filled)
    except AuditError as error:
        return _form(filled, error=str(error)), 422
    earlier = site().kept.get(filled.get("earlier_logo", ""), Order)
    if sent := chosen(request.files.getlist("logo")):
        logo.add(sent[:1])
    elif earlier:
        logo.copy(earlier.logo)
    options["logo"] = next(iter(logo.files), None)
    name = f"{_stem(options)}.{one_of(filled.get('form'), FORMS)}"
    return go_to(".made", key=site().kept.put(Order(filled, options, name, logo)))


@blueprint.get("/report/<key>")
def made(key: str) -> str:
    order = _order(key)
    wait_for(order.task)
    error = order.task.error
    return _form(order.filled, order, key, order.logo.by_their_names(str(error)) if error else None)


@blueprint.get("/report/<key>/file")
def file(key: str) -> Response:
    order = _order(key)
    if order.task.value is None:
        return go_to(".made", key=key)
    return download(order.task.value.content, order.name)


def _order(key: str) -> Order:
    return site().kept.get(key, Order) or abort(410, _GONE)


def _options(filled: MultiDict[str, str]) -> dict[str, Any]:
    language = one_of(filled.get("language"), bundled_languages())
    paper = one_of(filled.get("paper"), PAPERS)
    return {
        **Choices.of(filled).options(),
        "suppress": _multiple(filled) if filled.get("audience") == "public" else None,
        "language": None if language == bundled_languages()[0] else language,
        "paper": None if paper == PAPERS[0] else paper,
        "title": filled.get("title", "").strip() or None,
        "organisation": filled.get("organisation", "").strip() or None,
        "benchmark": "benchmark" in filled or None,
        "anonymise": "anonymise" in filled or None,
    }


def _multiple(filled: MultiDict[str, str]) -> int:
    number = filled.get("suppress", type=int)
    if number is None:
        raise audit.OptionError(f"--suppress must be a whole number, such as {SMALL_COUNT}.")
    return number


def _stem(options: dict[str, Any]) -> str:
    names = options["registry"]
    subject = names[0] if len(names) == 1 and not options["anonymise"] else "registries"
    kind = "public" if options["suppress"] else "audit"
    words = " ".join(filter(None, [subject, options["years"], kind]))
    return file_stems([words])[words]


def _form(
    filled: MultiDict[str, str], order: Order | None = None, key: str = "", error: str | None = None
) -> str:
    choices = Choices.of(filled)
    options = order.options if order else choices.options()
    output = ("output", order.name if order else "report.pdf")
    return render_template(
        "web/report.html",
        choices=choices,
        filled=filled,
        order=order,
        key=key,
        errors=beside_its_field(error, _FIELDS),
        forms=FORMS,
        languages={code: Locale.parse(code).display_name or code for code in bundled_languages()},
        papers={paper: paper.capitalize() for paper in PAPERS},
        small_count=SMALL_COUNT,
        commands=[command("report", [*options_of(options), output], *flags_of(options))],
    )

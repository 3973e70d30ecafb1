"""Start: what is stored, or an invitation to begin."""

import threading
from pathlib import Path
from secrets import token_hex
from tempfile import TemporaryDirectory

from flask import Blueprint, render_template
from werkzeug import Response
from werkzeug.datastructures import MultiDict

import audit
from audit.api.demo import load_demo
from audit.errors import AuditError
from audit.web.answers import download
from audit.web.choices import Choices
from audit.web.commands import command
from audit.web.drafts import Draft
from audit.web.findings import begin_findings
from audit.web.site import site

blueprint = Blueprint("start", __name__)
_loading_demo = threading.Lock()


@blueprint.before_app_request
def have_the_demo_ready() -> None:
    if not site().is_demo:
        return
    with _loading_demo:
        if not site().db.exists():
            with TemporaryDirectory(dir=site().folder) as folder:
                load_demo(Path(folder), shown_as=Path("demo")).replace(site().db)


@blueprint.get("/", strict_slashes=False)
def page(upload_error: str | None = None) -> str:
    choices, store_error = None, None
    try:
        choices = Choices.of(MultiDict())
    except AuditError as error:
        store_error = str(error)
    if choices and len(choices.stored) == 1:
        begin_findings(choices)  # the likely next page
    first = command("demo", db=False) if site().is_demo else command("load", (), "FILE")
    return render_template(
        "web/start.html",
        registries=list(choices.stored.values()) if choices else [],
        conditions=choices.conditions if choices else {},
        form_id=token_hex(8),
        drafts={key: draft for key, draft in site().kept.all(Draft).items() if not draft.is_stored},
        store_error=store_error,
        upload_error=upload_error,
        commands=[first, command("status")],
    )


@blueprint.get("/template.<any(xlsx, csv):form>")
def template(form: str) -> Response:
    with TemporaryDirectory(dir=site().folder) as folder:
        blank = Path(folder, f"counts.{form}")
        audit.write_template(blank)
        return download(blank.read_bytes(), blank.name)

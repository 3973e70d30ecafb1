"""Kinds of answer that several pages give: a download, a wait, an error beside its field."""

import re
from collections.abc import Container, Iterable
from io import BytesIO
from typing import Any

import polars as pl
from flask import abort, make_response, redirect, render_template, send_file, url_for
from werkzeug import Response

from audit.errors import AuditError
from audit.files import csv_text
from audit.web.tasks import Task

# Work that ends within this shows no page of progress.
PATIENCE_SECONDS = 2.0
REFRESH_SECONDS = 1
WHOLE_FORM = ""


def go_to(page: str, **values: Any) -> Response:
    return redirect(url_for(page, **values), 303)


def download(content: bytes, name: str) -> Response:
    return send_file(BytesIO(content), as_attachment=True, download_name=name)


def csv_download(rows: pl.DataFrame, name: str) -> Response:
    """With a byte-order mark, without which Excel would show "Rhône" as "RhÃ´ne"."""
    response = download(csv_text(rows).encode("utf-8-sig"), name)
    response.content_type = "text/csv; charset=utf-8"  # Windows calls it a workbook
    return response


def wait_for(task: Task[Any]) -> None:
    """Return once the task is done. Until then, answer with its progress, on a page that asks for
    itself again."""
    if not task.is_done(within=PATIENCE_SECONDS):
        response = make_response(render_template("web/working.html", task=task), 202)
        response.headers["Refresh"] = str(REFRESH_SECONDS)
        abort(response)


def beside_its_field(error: AuditError | str | None, fields: Container[str]) -> dict[str, str]:
    """By the first field whose flag the message names; else it is about the whole form."""
    if error is None:
        return {}
    named = (flag.replace("-", "_") for flag in re.findall(r"--([a-z-]+)", str(error)))
    return {next((name for name in named if name in fields), WHOLE_FORM): str(error)}


def one_of(value: str | None, allowed: Iterable[str]) -> str:
    """A choice from a list. Anything else is refused, since the API might take it for a path."""
    choices = list(allowed)
    if value and value not in choices:
        abort(400, "That is not one of the choices. Open the page again.")
    return value or choices[0]

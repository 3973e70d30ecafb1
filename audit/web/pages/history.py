"""History: each load, taking one back, and the stored counts as a file."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug import Response

import audit
from audit.errors import AuditError
from audit.web.answers import csv_download, go_to
from audit.web.commands import command
from audit.web.site import site

blueprint = Blueprint("history", __name__)
_NUMBER = f"<int(max={2**31 - 1}):number>"


@blueprint.get("/history")
def page(refusal: tuple[int, str] | None = None) -> str:
    """With `?undo=N`, it asks first: an undo cannot itself be undone."""
    loads = _loads()
    asked = request.args.get("undo", type=int)
    undo = [command("undo", (), str(asked))] if asked in loads else []
    return render_template(
        "web/history.html",
        loads=loads,
        asked=asked,
        undone=request.args.get("undone", type=int),
        errors=dict([refusal]) if refusal else {},
        commands=[command("history"), *undo, command("export", [("output", "counts.csv")])],
    )


@blueprint.post(f"/history/{_NUMBER}/undo")
def undo(number: int) -> ResponseReturnValue:
    try:
        audit.undo(number, db=site().db)
    except AuditError as error:
        files = _loads().get(number)
        if files is None:
            raise
        if not files[0]["undone_at"]:  # else it was a double click, or another tab
            return page((number, str(error))), 409
    return go_to(".page", undone=number)


@blueprint.get("/counts.csv")
def export() -> Response:
    return csv_download(audit.export(db=site().db), "counts.csv")


def _loads() -> dict[int, list[dict[str, object]]]:
    """The files of each load, the latest first."""
    if not site().db.exists():
        return {}
    files = audit.history(db=site().db).rows_by_key("load", named=True)
    return dict(sorted(files.items(), reverse=True))

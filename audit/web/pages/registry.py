"""A registry: its verdict, charts and leads, every anomaly, and the second opinion."""

from typing import Any

from flask import Blueprint, render_template, request
from werkzeug import Response

import audit
from audit.web.answers import beside_its_field, csv_download, one_of
from audit.web.choices import FIELDS, Choices
from audit.web.commands import command, options_of
from audit.web.findings import findings
from audit.web.site import site

blueprint = Blueprint("registry", __name__)

# The command behind each section that has one of its own.
_COMMAND_OF = {"checks": "check", "anomalies": "anomalies", "recapture": "recapture"}
_DOWNLOADS: dict[str, tuple[str, dict[str, Any]]] = {
    "by-year": ("aoe", {"by": "year"}),
    "by-age": ("aoe", {"by": "band"}),
    **{section: (name, {}) for section, name in _COMMAND_OF.items()},
}


@blueprint.get("/registry")
def page() -> str:
    choices = Choices.of(request.args, only_one=True)
    if not choices.stored:
        return render_template("web/registry.html", choices=choices)
    options = choices.options()
    found, error = findings(choices)
    shown = [section.key for section in found.document.sections] if found else []
    first = "aoe" if "checks" in shown or not found else "prevalence observed"
    names = [_COMMAND_OF[key] for key in shown if key in _COMMAND_OF]
    if names != ["recapture"]:  # which needs no births
        names.insert(0, first)
    return render_template(
        "web/registry.html",
        choices=choices,
        found=found,
        downloads=_DOWNLOADS,
        errors=beside_its_field(error, FIELDS),
        commands=[command(name, options_of(_for(name, options))) for name in names],
    )


@blueprint.get("/registry/<section>.csv")
def table(section: str) -> Response:
    name, more = _DOWNLOADS[one_of(section, _DOWNLOADS)]
    options = _for(name, Choices.of(request.args, only_one=True).options())
    return csv_download(getattr(audit, name)(db=site().db, **options, **more), f"{section}.csv")


def _for(name: str, options: dict[str, Any]) -> dict[str, Any]:
    """`anomalies` would show the chosen condition alone."""
    return {**options, "condition": None} if name == "anomalies" else options

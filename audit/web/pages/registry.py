"""A registry: its verdict, charts and leads, every anomaly, and the second opinion."""

from typing import Any

from flask import Blueprint, render_template, request
from werkzeug import Response

import audit
from audit.ascertainment.annual import window_of
from audit.web.answers import beside_its_field, csv_download, one_of
from audit.web.choices import FIELDS, Choices
from audit.web.commands import command, options_of
from audit.web.findings import findings
from audit.web.site import site
from audit.years import YearRange

blueprint = Blueprint("registry", __name__)

# The command behind each section that has one of its own, and what it needs beside the choices.
_BEHIND: dict[str, tuple[str, dict[str, Any]]] = {
    "checks": ("check", {}),
    "anomalies": ("anomalies", {"condition": None}),  # else it would show that condition alone
    "recapture": ("recapture", {}),
    "by-age": ("aoe", {"by": "band"}),
    "by-year": ("aoe", {"by": "year"}),
}
# Where one year is chosen, these sections take in the four before it.
_OF_FIVE_YEARS = ("anomalies", "by-year")


@blueprint.get("/registry")
def page() -> str:
    choices = Choices.of(request.args, only_one=True)
    if not choices.stored:
        return render_template("web/registry.html", choices=choices)
    found, error = findings(choices)
    sections = found.document.sections if found else ()
    shown = [section.key for section in sections if section.key in _BEHIND]
    calls = [_call(key, choices) for key in shown]
    if shown != ["recapture"]:  # which needs no births
        first = "aoe" if "checks" in shown or not found else "prevalence observed"
        calls.insert(0, (first, choices.options()))
    return render_template(
        "web/registry.html",
        choices=choices,
        found=found,
        downloads=_BEHIND,
        errors=beside_its_field(error, FIELDS),
        commands=[command(name, options_of(options)) for name, options in calls],
    )


@blueprint.get("/registry/<section>.csv")
def table(section: str) -> Response:
    name, options = _call(one_of(section, _BEHIND), Choices.of(request.args, only_one=True))
    return csv_download(getattr(audit, name)(db=site().db, **options), f"{section}.csv")


def _call(section: str, choices: Choices) -> tuple[str, dict[str, Any]]:
    """The command that gives a section's figures, and its options."""
    name, more = _BEHIND[section]
    options = {**choices.options(), **more}
    if choices.years and section in _OF_FIVE_YEARS:
        years = YearRange.parse(choices.years)
        options["years"] = str(window_of(years) or years)
    return name, options

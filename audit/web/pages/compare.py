"""Compare: the chosen registries in a funnel and a table."""

from typing import Any

from flask import Blueprint, render_template, request
from werkzeug import Response

import audit
from audit.web.answers import beside_its_field, csv_download
from audit.web.choices import FIELDS, Choices
from audit.web.commands import command, flags_of, options_of
from audit.web.findings import findings
from audit.web.site import site

blueprint = Blueprint("compare", __name__)

_TOO_FEW = "Tick two or more registries, or none for them all."


@blueprint.get("/compare")
def page() -> str:
    choices = Choices.of(request.args)
    options, errors = _options(choices), {"registry": _TOO_FEW}
    found = None
    if len(choices.registries or choices.stored) > 1:
        found, error = findings(choices, benchmark=options["benchmark"])
        errors = beside_its_field(error, FIELDS)
    commands = [command("compare", options_of(options), *flags_of(options))]
    if found and any(section.key == "anomalies" for section in found.document.sections):
        grid = {**choices.options(), "condition": None, "against": "pooled"}
        commands.append(command("anomalies", options_of(grid)))
    return render_template(
        "web/compare.html",
        choices=choices,
        options=options,
        found=found,
        errors=errors,
        commands=commands,
    )


@blueprint.get("/comparison.csv")
def table() -> Response:
    rows = audit.compare(db=site().db, **_options(Choices.of(request.args)))
    return csv_download(rows, "comparison.csv")


def _options(choices: Choices) -> dict[str, Any]:
    return {**choices.options(), "benchmark": "benchmark" in request.args}

"""The Flask application: its pages, templates and errors."""

from flask import Flask, render_template, request, send_from_directory
from flask.typing import ResponseReturnValue
from jinja2 import StrictUndefined
from werkzeug import Response
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from audit.errors import AuditError
from audit.intake import limits
from audit.resources import TEMPLATES
from audit.text import amount, counted, printable
from audit.version import __version__
from audit.web import commands
from audit.web.findings import WIDTH_HINT
from audit.web.guards import guard
from audit.web.pages import compare, history, reading, registry, report, start
from audit.web.previews import as_a_choice
from audit.web.site import Site
from audit.web.tasks import OUR_FAULT, log_fault
from audit.web.uploads import TOO_LARGE

DEMO_PREFIX = "/demo"
_NO_SUCH_PAGE = "There is no such page. Choose one from the menu."


def create_app(site: Site) -> Flask:
    app = Flask(__name__, template_folder=TEMPLATES, static_folder=None)
    app.extensions["site"] = site
    # The largest form has a choice for each column of each file.
    app.config.update(MAX_CONTENT_LENGTH=limits.FILE_BYTES, MAX_FORM_PARTS=4 * limits.COLUMNS)
    app.jinja_options = {
        "undefined": StrictUndefined,
        "trim_blocks": True,
        "lstrip_blocks": True,
        "finalize": lambda value: printable(value) if type(value) is str else value,
    }
    app.jinja_env.filters.update(
        amount=amount, as_a_choice=as_a_choice, counted=counted, with_flags=commands.with_flags
    )
    app.jinja_env.globals.update(
        site=site,
        version=__version__,
        demo_prefix=DEMO_PREFIX,
        most_bytes=limits.FILE_BYTES,
        too_large=TOO_LARGE,
    )
    guard(app, site.keys)
    for page in (start, registry, compare, report, history):
        app.register_blueprint(page.blueprint)
    if not site.is_demo:
        app.register_blueprint(reading.blueprint)
    app.add_url_rule("/pages.css", "stylesheet", _stylesheet)
    app.add_url_rule("/static/<name>", "static", _static)
    app.register_error_handler(Exception, _error_page)
    app.after_request(_asking_for_the_width)
    return app


def _asking_for_the_width(response: Response) -> Response:
    response.headers["Accept-CH"] = WIDTH_HINT
    return response


def _stylesheet() -> Response:
    return Response(render_template("web/pages.css"), mimetype="text/css")


def _static(name: str) -> Response:
    folder = "fonts" if name.endswith(".ttf") else "web/static"
    # Windows takes types from its registry, where scripts are often plain text.
    kind = "text/javascript" if name.endswith(".js") else None
    return send_from_directory(TEMPLATES / folder, name, mimetype=kind)


def _error_page(error: Exception) -> ResponseReturnValue:
    if isinstance(error, RequestEntityTooLarge):
        message, status = TOO_LARGE, 413
    elif isinstance(error, HTTPException):
        status = error.code or 500
        message = _NO_SUCH_PAGE if request.routing_exception else error.description or ""
    elif isinstance(error, AuditError):
        message, status = str(error), 422
    else:
        log_fault(error)
        message, status = OUR_FAULT, 500
    return render_template("web/error.html", message=message), status

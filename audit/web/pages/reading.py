"""How we read it: the files' first rows, the questions, and what storing them would change."""

from typing import Any

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug import Response
from werkzeug.datastructures import MultiDict

from audit.errors import AuditError
from audit.names import UNNAMED_REGISTRY
from audit.questions import option_text
from audit.web import told
from audit.web.answers import beside_its_field, download, go_to, one_of, wait_for
from audit.web.choices import Choices
from audit.web.commands import command
from audit.web.drafts import MODES, Draft
from audit.web.pages import start
from audit.web.previews import previews
from audit.web.site import site
from audit.web.totals import changes_table, totals_table
from audit.web.uploads import Uploads, chosen

blueprint = Blueprint("reading", __name__)

_NO_FILE = "Choose one or more files first."
_GONE = (
    "These files are no longer here. They are deleted when you discard them, after an idle hour, "
    "and when registry-audit stops. Add them again at the start."
)
_STALE = "These files had been read again meanwhile, perhaps in another tab. They now stand so."
_CHANGED = "Nothing is stored yet: you changed how the files are read, so look them over again."


@blueprint.post("/files")
def upload() -> ResponseReturnValue:
    uploads = Uploads(site().folder)
    try:
        uploads.add(chosen(request.files.getlist("files")))
    except AuditError as error:
        uploads.delete()
        return start.page(str(error)), 507
    if not uploads.files:
        return start.page(_NO_FILE), 422
    sent = (request.form.get("form_id", ""), *map(str, uploads.files))
    for key, twin in site().kept.all(Draft).items():  # from a double click
        if twin.sent == sent and twin.storing is None:
            site().kept.drop(key)
    return go_to(".page", key=site().kept.put(Draft(site().db, uploads, sent)))


@blueprint.get("/files/<key>")
def page(key: str) -> str:
    draft = _draft(key)
    if storing := draft.storing:
        wait_for(storing)
        if storing.value:
            return render_template(
                "web/stored.html", key=key, stored=storing.value, commands=_commands(draft)
            )
        with draft.lock:
            if draft.storing is storing:
                draft.read_again(str(storing.error))
    with draft.lock:
        task, revision, options = draft.review, draft.revision, list(draft.options)
    wait_for(task)
    review = task.value
    return render_template(
        "web/reading.html",
        key=key,
        draft=draft,
        revision=revision,
        options=options,
        review=review,
        errors=beside_its_field(task.error, {**told.FIELDS, **told.FURTHER_FIELDS}),
        previews=previews(review.guess) if review else (),
        totals=totals_table(review.guess.inspection) if review else None,
        changes=changes_table(review.rehearsal) if review else None,
        registries=_stored_names(),
        unnamed=review is not None and UNNAMED_REGISTRY in review.registries,
        told=told,
        option_text=option_text,
        commands=_commands(draft),
    )


@blueprint.post("/files/<key>")
def change(key: str) -> Response:
    draft = _draft(key)
    with draft.lock:
        if draft.storing is not None:  # a double click, or another tab
            pass
        elif "drop" in request.form:
            site().kept.drop(key)
            return go_to("start.page")
        elif request.form.get("revision", type=int) != draft.revision:
            draft.notice = _STALE
        else:
            _apply(draft)
        if not draft.uploads.files:
            site().kept.drop(key)
            return go_to("start.page")
    return go_to(".page", key=key)


@blueprint.get("/files/<key>/plan.toml")
def plan(key: str) -> Response:
    draft = _draft(key)
    if draft.storing and draft.storing.value:
        return download(draft.storing.value.plan_text.encode(), "plan.toml")
    review = draft.review.value
    if review is None or review.guess.inspection is None:
        return go_to(".page", key=key)
    return download(review.guess.plan.to_toml().encode(), "plan.toml")


def _draft(key: str) -> Draft:
    return site().kept.get(key, Draft) or abort(410, _GONE)


def _apply(draft: Draft) -> None:
    """Store what was shown if the form changes nothing; else read the files as it now says."""
    form, review = request.form, draft.review.value
    before = _state(draft)
    options = told.told(draft.options, form, review.guess if review else None)
    draft.options, draft.mode = options, one_of(form.get("mode"), MODES)
    for at, file in enumerate(list(draft.uploads.files)):
        if form.get("remove") == str(at):
            draft.uploads.remove(file)
    try:
        draft.uploads.add(chosen(request.files.getlist("files")))
        if lists := chosen(request.files.getlist("own_list")):
            draft.uploads.add(lists[:1])
            draft.own_list = draft.uploads.files[-1]
    except AuditError as error:
        return draft.read_again(str(error))
    if "store" not in form:
        return draft.read_again()
    if _state(draft) == before and review and review.can_be_stored:
        return draft.store(review)
    return draft.read_again(_CHANGED)


def _state(draft: Draft) -> tuple[Any, ...]:
    return list(draft.options), draft.mode, list(draft.uploads.files)


def _stored_names() -> list[str]:
    try:
        return list(Choices.of(MultiDict()).stored)
    except AuditError:  # the dry run has said so already
        return []


def _commands(draft: Draft) -> list[str]:
    options = [*draft.options, *((name, str(file)) for name, file in draft.named.items())]
    names = [str(file) for file in draft.files]
    mode = [] if draft.mode == MODES[0] else [f"--{draft.mode}"]
    return [
        command("inspect", [*options, ("save_plan", "plan.toml")], *names, db=False),
        command("load", options, *names, *mode),
    ]

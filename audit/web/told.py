"""What the form of "How we read it" says about some files, as reading options."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from werkzeug.datastructures import MultiDict

from audit.api.intake import Guess
from audit.api.overview import condition_names
from audit.intake.plan.model import ColumnPlan
from audit.intake.plan.roles import MEASURE_NAMES, ROLE_LABELS
from audit.questions import Option, keywords_of
from audit.reference.anomalies.names import BUNDLED_LISTS
from audit.reference.conditions import conditions
from audit.web.answers import one_of


class Field(NamedTuple):
    """With no `choices`, it takes any text. No option here can name a file by its text."""

    label: str
    hint: str = ""
    choices: Mapping[str, str] | None = None


ROLES = {
    **ROLE_LABELS,
    "terminations_early": "Terminations before 16 weeks",
    "terminations_late": "Terminations at 16 to 24 weeks",
    "terminations_after_24w": "Terminations after 24 weeks",
    "terminations": "Terminations, timing unknown",
}
FIELDS = {
    "registry": Field(
        "Registry's name", "Leave it blank if the files have a column of registries."
    ),
    "conditions": Field(
        "Conditions that it registers",
        "With a list, each of its anomalies is counted.",
        {"": "The trisomies", **{name: f"The {name.upper()} list" for name in BUNDLED_LISTS}},
    ),
}
FURTHER_FIELDS = {
    "year": Field("Year", "Of a file that gives none."),
    "condition": Field("Condition of the cases", "", condition_names(conditions())),
    "records": Field("One row is", "", {"cases": "A case", "births": "A birth"}),
    "measure": Field("The table counts", "", {name: ROLES[name] for name in MEASURE_NAMES}),
    "age_definition": Field(
        "Mothers' ages are", "", {"completed": "Completed years", "reached": "Reached in the year"}
    ),
    "date_order": Field(
        "Dates begin with", "", {"dmy": "The day", "mdy": "The month", "ymd": "The year"}
    ),
    "decimal": Field("Decimal mark", "", {"point": "A point", "comma": "A comma"}),
    "encoding": Field("Encoding", "Such as cp1250."),
    "suppressed_as": Field("Count each suppressed cell as", "A number."),
    "sheet": Field("Read only the sheet", "Its name."),
    "where": Field("Read only the rows where", "As in Region=North."),
    "rename": Field("Rename a registry", "As in Old name=New name."),
    "outcome": Field("An outcome code means", "As in termination=3."),
    "column": Field("Another role for a column", "As in t21=F, for a column of yes and no."),
}


def told(before: list[Option], form: MultiDict[str, str], guess: Guess | None) -> list[Option]:
    """The options so far, with those that the form adds, less any that it takes back."""
    forgotten = form.get("forget", type=int)
    options = [option for at, option in enumerate(before) if at != forgotten]
    added = [*_typed(form, FURTHER_FIELDS)]
    for name in FIELDS.keys() & form.keys():  # these show their value, so a blank takes it back
        typed = list(_typed(form, {name: FIELDS[name]}))
        if typed != [option for option in before if option[0] == name][-1:]:
            options = [option for option in options if option[0] != name]
            added += typed
    if whose := form.get("whose"):
        added.append(("registry", whose))
    if guess is not None:
        added += [*_answers(form, guess), *_roles(form, guess)]
    for option in added:
        options = [*(other for other in options if not _gives_way(other, option)), option]
    return options


def _typed(form: MultiDict[str, str], fields: Mapping[str, Field]) -> Iterator[Option]:
    for name, field in fields.items():
        if text := form.get(name, "").strip():
            yield name, text if field.choices is None else one_of(text, field.choices)


def _answers(form: MultiDict[str, str], guess: Guess) -> Iterator[Option]:
    for number, question in enumerate(guess.questions):
        for at, answer in enumerate(question.answers):
            if form.get(f"answer-{number}") == str(at):
                yield from answer.options
    for number, waiver in enumerate(guess.waivers):
        if form.get(f"waiver-{number}"):
            yield from waiver.options


def _roles(form: MultiDict[str, str], guess: Guess) -> Iterator[Option]:
    for number, table in enumerate(guess.plan.tables):
        for column in table.columns:
            role = form.get(role_field(number, column))
            if role and role != column.role:
                yield "column", f"{one_of(role, ROLES)}={column.handle}"


def role_field(table: int, column: ColumnPlan) -> str:
    return f"role-{table}-{column.letter}"


def _gives_way(old: Option, new: Option) -> bool:
    """An option that does not repeat has one value, and a column has one role."""
    if old == new or (_column_of(new) is not None and _column_of(old) == _column_of(new)):
        return True
    return old[0] == new[0] and not isinstance(keywords_of([new])[new[0]], list)


def _column_of(option: Option) -> str | None:
    name, value = option
    return value.partition("=")[2] if name == "column" else None

"""Tables that say which sources knew each case: their count, and the columns to match on."""

from __future__ import annotations

import difflib
from collections.abc import Iterator

from audit.errors import Fault
from audit.intake.findings import Finding, answer
from audit.intake.guess.records.recognition import counting_columns
from audit.intake.layout.columns import OPEN, Column
from audit.intake.layout.edits import told_columns
from audit.intake.layout.headings import Evidence
from audit.intake.layout.table import NoTable, Table
from audit.intake.log import quoted
from audit.intake.plan.roles import PRIVATE_ROLES
from audit.intake.vocabulary import terms
from audit.questions import option_text

_FOR_THE_RATIO = ("maternal_age", "mother_birth_date", "gestation_weeks", "father")


def with_sources(table: Table) -> tuple[Table, list[Finding]]:
    """Afterwards a table of combinations has its `count`, and each key has a role."""
    if not table.having("source") and not table.told.match_on:
        return table, []
    keys = key_columns(table)
    # Only beside another can a key be a year or a registry too; alone, it would be stored as one.
    ids = [c for c in keys if len(keys) == 1 or not _is_also_a_field(c)]
    table = table.changed(ids, role="id", told=True)
    found = list(_missing_sources(table))
    if not keys and not table.told.records and not table.is_planned:
        table, questions = _with_count(table)
        found += questions
    if gives_sources_alone(table):
        reason = "not needed for capture-recapture"
        table = table.changed(table.having(*_FOR_THE_RATIO), role="ignore", reason=reason)
    return table, found


def _is_also_a_field(column: Column) -> bool:
    if column.role in ("registry", "diagnosis", "condition"):
        return column.evidence <= Evidence.NAME  # a mere "code" or "postcode" is no registry
    return column.role in ("year", "date", "outcome", "ignore")


def gives_sources_alone(table: Table) -> bool:
    """Other records with sources are the register itself, and give the counts of cases too."""
    if table.told.match_on or table.having("count"):
        return True
    of_a_register = table.having("maternal_age", "mother_birth_date", "outcome", "mark")
    return bool(table.having("source")) and not of_a_register


def source_letters(table: Table) -> tuple[str, ...]:
    """In the order of the options, which is how a model numbers the sources."""
    told = [column for (ours, _), column in told_columns(table) if ours == "source"]
    return tuple(column.letter for column in dict.fromkeys([*told, *table.having("source")]))


def key_columns(table: Table) -> list[Column]:
    """One for each --match-on, which may give a heading for each file, as in `id=Case number`."""
    columns = []
    for wanted in table.told.match_on:
        names = [wanted, *map(str.strip, wanted.split("="))]
        named = [column for name in names for column in table.named(name)]
        if not named:
            raise NoTable(_no_key(table, wanted))
        columns.append(named[0])
    return columns


def _no_key(table: Table, wanted: str) -> Fault:
    """The first row may be somebody's record, so only a heading much like the wanted is shown."""
    headings = {c.heading.casefold(): c.heading for c in table.columns}
    worded = [heading for heading in headings if not any(map(str.isdecimal, heading))]
    nearest = difflib.get_close_matches(wanted.casefold(), worded, n=1, cutoff=0.7)
    example = option_text("match_on", f"{wanted}={headings[nearest[0]] if nearest else 'HEADING'}")
    return Fault(
        table.place,
        f"There is no column {quoted(wanted)} to match on.",
        f"Add a row of headings if there is none, or give this file's heading too: {example}.",
    )


def _missing_sources(table: Table) -> Iterator[Finding]:
    for ours, theirs in table.told.columns if table.having("source") else ():
        if ours == "source" and not table.named(theirs) and table.scope:
            problem = f"There is no column {quoted(theirs)}, though other sources have theirs."
            yield Fault(table.place, problem, "Add it, or read this table apart from the others.")


def _with_count(table: Table) -> tuple[Table, list[Finding]]:
    counts = [column for column in counting_columns(table) if column.sample]
    if not counts and not table.having("maternal_age", *PRIVATE_ROLES):  # a count not filled in
        counts = [c for c in table.columns if not c.sample and terms(c.leaf).has("count", "cases")]
    counts = [column for column in counts if column.told] or counts
    if len(counts) == 1:
        return table.changed(counts, role="count", evidence=Evidence.NAME), []
    if not counts and not table.having(*PRIVATE_ROLES) and _rows_differ(table):
        counts = [c for c in table.having(OPEN) if c.sample and c.is_numeric]
    if not counts:
        return table, []
    answers = [answer(f"If it is {quoted(c.name)}", table.option_for("cases", c)) for c in counts]
    answers.append(
        answer("If each row is one case", *(table.option_for("ignore", c) for c in counts))
    )
    question = table.ask("One of the columns may count the cases in each row.", *answers)
    return table.changed(counts[:1], role="count"), [question]


def _rows_differ(table: Table) -> bool:
    """As those of a table of combinations do, and the records of many cases cannot."""
    letters = [column.letter for column in table.columns if column.role or not column.is_numeric]
    rows = table.body.select(letters).drop_nulls(table.having("source")[0].letter)
    return rows.n_unique() == rows.height

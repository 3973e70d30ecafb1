"""An option that matched nothing is a slip, and ignoring it would give other counts than asked."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath

from audit.errors import DataError
from audit.intake.findings import Filtered, Finding, only
from audit.intake.guess.guessed import Guessed
from audit.intake.layout.columns import without_scope
from audit.intake.layout.edits import told_columns
from audit.intake.log import quoted
from audit.intake.plan.model import RECORD_KINDS, TablePlan
from audit.intake.plan.roles import ACROSS, COUNT_ROLES
from audit.intake.plan.told import Told
from audit.intake.vocabulary import squash
from audit.names import name_key
from audit.questions import option_text
from audit.text import listed


def check_options(told: Told, tables: list[Guessed], findings: Sequence[Finding]) -> None:
    plans = [guessed.plan for guessed in tables]
    headings = list(dict.fromkeys(c.heading for plan in plans for c in plan.columns if c.heading))
    used = {given for guessed in tables for given in _columns_used(guessed)}
    for ours, theirs in told.columns:
        if (ours, theirs) not in used:
            ours = ours.removeprefix("flag ")
            with_letter = [p for p in plans if any(c.letter == theirs.upper() for c in p.columns)]
            if with_letter and with_letter[0].scope:
                scoped = f"{ours}={PurePath(with_letter[0].place.file).name}:{theirs}"
                example = option_text("column", scoped)
                raise DataError(f"Say which file's column {theirs} is meant, as in {example}.")
            if ours == "source":
                raise _unmatched("source", theirs, "column", theirs, headings)
            raise _unmatched("column", f"{ours}={theirs}", "column", theirs, headings)
    tried = only(Filtered, findings)
    for wanted in dict.fromkeys(f for guessed in tables for f in guessed.table.told.filters):
        mine = [its for its in tried if its.filter == wanted]
        if not wanted.optional and not any(its.matched for its in mine):
            if mine:
                raise _unmatched("where", str(wanted), "value", wanted.value, mine[0].values)
            if squash(wanted.column) in map(squash, headings):
                given = option_text("where", str(wanted))
                raise DataError(f"{given} names a column of counts. Choose rows by their labels.")
            raise _unmatched("where", str(wanted), "column", wanted.column, headings)
    sheets = list(dict.fromkeys(plan.place.sheet for plan in plans if plan.place.sheet))
    for topic, scope in told.confirmed:
        if not any(guessed.table.is_meant_by(scope) for guessed in tables):
            names = [plan.scope or plan.place.file for plan in plans]
            raise _unmatched(
                "confirm", f"{topic}={scope}", "file or sheet", scope, [*names, *sheets]
            )
    _check_measure(told, plans)
    if told.records and not any(plan.kind in RECORD_KINDS for plan in plans):
        raise DataError(
            f"--records {told.records} matches nothing: every table has a column of counts. Leave "
            "it out, or if such a column counts nothing, add --column ignore=HEADING."
        )


def check_sheets(told: Told, sheets: Iterable[str | None]) -> None:
    names = [sheet for sheet in sheets if sheet]
    for sheet in told.sheets:
        if squash(sheet) not in map(squash, names):
            raise _unmatched("sheet", sheet, "sheet", sheet, names)


def check_renames(told: Told, names: list[str]) -> None:
    for old, new in told.renames:
        names_a_condition = told.conditions and told.conditions.find(new)
        if name_key(old) not in map(name_key, names) and not names_a_condition:
            raise _unmatched("rename", f"{old}={new}", "registry", old, names)


def _columns_used(guessed: Guessed) -> Iterator[tuple[str, str]]:
    table, plan = guessed.table, guessed.plan
    yield from (given for given, _ in told_columns(table))
    across = {
        "registry": any(count.registry for count in plan.counts),
        "part": any(part.handle == ACROSS for count in plan.counts for part, _ in count.parts),
    }
    for ours, theirs in table.told.columns:
        is_across = without_scope(theirs, table.place) == ACROSS
        if is_across and (across.get(ours) or (ours in COUNT_ROLES and plan.counts)):
            yield ours, theirs


def _check_measure(told: Told, plans: list[TablePlan]) -> None:
    read = {count.measure for plan in plans for count in plan.counts}
    read |= {"cases", "live_cases"} if read & {"cases", "live_cases"} else set()
    if (
        told.measure
        and read
        and told.measure not in read
        and not any(p.kind != "counts" for p in plans)
    ):
        raise DataError(
            f"--measure {told.measure} matches nothing: the headings say that the tables count "
            f"{listed(sorted(read))}. To overrule one, add --column {told.measure}=HEADING."
        )


def idle_options(told: Told, plans: Sequence[TablePlan]) -> Iterator[str]:
    """Notes on options that could do no harm, and had nothing to do."""
    if told.year and not any(plan.period_from == "option" for plan in plans):
        yield "--year was not used, as the files give their own years. --years selects among them."
    if told.outcomes and not any(plan.outcome_codes for plan in plans):
        yield "--outcome was not used, as no column gives outcomes."
    if told.date_order and not any(plan.date_order for plan in plans):
        yield "--date-order was not used, as no column gives dates."
    has_ages = any(p.one("maternal_age") or any(c.band for c in p.counts) for p in plans)
    if told.age_definition == "reached" and not has_ages:
        yield "--age-definition was not used, as no column gives ages."


def _unmatched(option: str, value: str, what: str, name: str, known: Sequence[str]) -> DataError:
    by_key = {name_key(text): text for text in known}
    nearest = difflib.get_close_matches(name_key(name), by_key, n=1, cutoff=0.7)
    hint = f" The files have {listed(map(quoted, by_key.values()), 12)}." if known else ""
    if nearest:
        hint = f" Did you mean {quoted(by_key[nearest[0]])}?"
    given = option_text(option, value)
    return DataError(f"{given} matches nothing: there is no {what} {quoted(name)}.{hint}")

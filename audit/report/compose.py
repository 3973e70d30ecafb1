"""From a study to a document: the figures through the gate, then sections, then words."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import NamedTuple

import polars as pl

from audit.ascertainment.verdicts import ages_words
from audit.completion.study import Study
from audit.errors import OptionError
from audit.names import UNNAMED_REGISTRY, choose_registries, is_simulated
from audit.reference.conditions import condition
from audit.report import contents
from audit.report.anonymity import anonymised, without_file_names
from audit.report.document import Document, LeftOut, Paragraph, Section, Table, in_language
from audit.report.figures.comparison import Comparison, GridsAlone, comparison_figures
from audit.report.figures.footing import Footing
from audit.report.figures.registry import Figures, registry_figures
from audit.report.plan import Plan
from audit.report.sections import comparison_summary, methods, public_summary
from audit.report.sections.anomaly_grid import grids_first
from audit.report.sections.summary import summary
from audit.report.wording import bracketed, condition_title
from audit.words import Sentence, say, together

SMALL_COUNT = 5
_CASE_COUNTS = r"^(observed|cases|.*_cases|terminations.*)$"


class _Draft(NamedTuple):
    kind: str
    subject: str
    scope: str
    front: Section
    parts: Mapping[str, contents.Part]
    footing: Footing


def compose(study: Study, plan: Plan) -> Document:
    """One registry gives its audit or, for one year, its annual report. More give a comparison."""
    highlight = choose_registries(plan.highlight, study.registries)
    if plan.anonymise:
        study = anonymised(study, highlight, plan.language)
    if plan.anonymise or plan.gate.public:
        plan = replace(plan, method=without_file_names(plan.method))
    if len(study.registries) == 1:
        draft = _of_registry(registry_figures(study, plan))
    else:
        figures = comparison_figures(study, plan, highlight)
        draft = _of_grids(figures) if isinstance(figures, GridsAlone) else _of_comparison(figures)
    document = _document(draft, plan, simulated=any(map(is_simulated, study.registries)))
    return in_language(document, plan.language)


def _of_registry(figures: Figures) -> _Draft:
    public, ratios, recorded = figures.footing.public, figures.ratios, figures.recorded
    if ratios and not public:
        front = summary(figures, ratios)
    elif recorded:
        front = public_summary.cases_first(figures, recorded)
    elif ratios:
        front = public_summary.ratio_alone(figures, ratios)
    elif figures.anomalies:
        front = public_summary.anomalies_alone(figures, figures.anomalies)
    else:
        front = public_summary.sources_alone(figures)
    if figures.year and public:
        kind = say("Annual report {year}", year=figures.year)
    elif figures.year:
        kind = say("Annual report {year}, for the registry's staff", year=figures.year)
    else:
        kind = say("Report on registered cases") if public else say("Audit of case registration")
    sections = contents.PUBLIC if public else contents.AUDIT
    parts = {key: section(figures) for key, section in sections.items()}
    scope = _scope(figures.footing, figures.years, with_ages=not public)
    if figures.anomalies:
        subject = condition(figures.footing.settings["condition"]).name
        for key in contents.OF_ONE_CONDITION:
            if isinstance(part := parts.get(key), Section):
                parts[key] = replace(part, title=bracketed(part.title, subject))
    if figures.anomalies and (public or not ratios):
        births = say("births in {years}", years=figures.years) if figures.years else None
        scope = together(say("Congenital anomalies"), births, kind="headings")
    name = say("Unnamed registry") if figures.registry == UNNAMED_REGISTRY else figures.registry
    return _Draft(kind, name, scope, front, parts, figures.footing)


def _of_comparison(comparison: Comparison) -> _Draft:
    number = len(comparison.rows.remove("published"))
    return _Draft(
        say("Comparison of case registration"),
        say("{number:amount} registries compared", number=number),
        _scope(comparison.footing, comparison.years, with_ages=True),
        comparison_summary.summary(comparison),
        {key: section(comparison) for key, section in contents.COMPARISON.items()},
        comparison.footing,
    )


def _of_grids(figures: GridsAlone) -> _Draft:
    rows = pl.concat(grid.rows for grid in figures.anomalies)
    years = rows["years"].drop_nulls().unique()
    births = say("births in {years}", years=years[0]) if len(years) == 1 else None
    return _Draft(
        say("Comparison of case registration"),
        say("{number:amount} registries compared", number=rows["registry"].n_unique()),
        together(say("Congenital anomalies"), births, kind="headings"),
        grids_first(figures),
        {},
        figures.footing,
    )


def _scope(footing: Footing, years: str | None, *, with_ages: bool) -> Sentence:
    return together(
        condition_title(footing.settings["condition"]),
        say("births in {years}", years=years) if years else None,
        ages_words(footing.settings["ages"]) if with_ages and footing.from_counts else None,
        kind="headings",
    )


def _document(draft: _Draft, plan: Plan, *, simulated: bool) -> Document:
    public = draft.footing.public
    kept = [part for key, part in draft.parts.items() if key not in plan.without]
    sections = [part for part in kept if isinstance(part, Section)]
    cites = [citation for section in (draft.front, *sections) for citation in section.cites]
    closing = (methods.methods(draft.footing, cites), methods.provenance(draft.footing))
    sections += [section for section in closing if section and section.key not in plan.without]
    # Before any is dropped: page one's chart and the checks hold the same counts as the tables.
    drafted = [part for part in draft.parts.values() if isinstance(part, Section)]
    return Document(
        plan.title or draft.kind,
        draft.subject,
        draft.scope,
        _with_own_text(draft.front, plan),
        [_with_own_text(section, plan) for section in sections],
        made=_now(),
        kind=draft.kind if plan.title else "",
        simulated=simulated,
        shows_small_counts=not public and _has_small_counts([draft.front, *drafted]),
        rounded_to=draft.footing.multiple,
        has_contents=contents.CONTENTS not in plan.without,
        left_out=[] if public else [part for part in kept if isinstance(part, LeftOut)],
    )


def _with_own_text(section: Section, plan: Plan) -> Section:
    own = (Paragraph(text, "own") for text in plan.own_text.get(section.key, ()))
    return replace(section, blocks=[*section.blocks, *own])


def _has_small_counts(sections: Sequence[Section]) -> bool:
    tables = (block for section in sections for block in section.blocks if isinstance(block, Table))
    for table in tables:
        shown = table.frame.select(dict.fromkeys(column.field for column in table.columns).keys())
        for counts in shown.select(pl.col(_CASE_COUNTS)):
            if counts.is_between(1e-9, SMALL_COUNT - 1e-9).any():
                return True
    return False


def _now() -> datetime:
    """The day of the report. SOURCE_DATE_EPOCH fixes it, for the same bytes on another day."""
    fixed = os.environ.get("SOURCE_DATE_EPOCH")
    try:
        moment = datetime.fromtimestamp(int(fixed), UTC) if fixed else datetime.now()
    except (ValueError, OverflowError, OSError) as error:
        raise OptionError(f'SOURCE_DATE_EPOCH "{fixed}" must be seconds since 1970.') from error
    return datetime(moment.year, moment.month, moment.day)

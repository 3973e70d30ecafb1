"""Which sections make up each kind of report, and in what order."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import polars as pl

from audit.ascertainment.disclosure import Disclosure
from audit.ascertainment.method import Method
from audit.ascertainment.worksheet import Worksheet
from audit.completion.study import Study
from audit.errors import OptionError
from audit.names import choose_registries, is_simulated
from audit.reference.catalogue import catalogue
from audit.reference.rates import POOLED
from audit.report.anonymity import anonymised, without_file_names
from audit.report.comparison_results import comparison_results
from audit.report.document import Document, LeftOut, Section, Table
from audit.report.model_results import model_results
from audit.report.results import audit_results
from audit.report.sections import checks, comparison, methods, models, ratios
from audit.report.sections.benchmark import benchmark
from audit.report.sections.summary import summary
from audit.report.sections.worksheet import worksheet
from audit.report.wording import for_readers, scope
from audit.text import counted
from audit.years import periods_text

SMALL_COUNT = 5
_CASE_COUNTS = r"^(observed|cases|.*_cases|terminations_(early|late|after_24w))$"
# The catalogue entry whose citation goes with each section.
_CITED = {
    "prevalence": "morris-2002",
    "chromosomal": "chromosomal-disorders",
    "people": "child-survival",
    "life-lost": "life-table-1970",
}


@dataclass(frozen=True)
class Plan:
    """What a report shows. `command` makes it again."""

    method: Method
    command: str
    title: str | None = None
    suppress: int | None = None
    anonymise: bool = False
    highlight: Sequence[str] = ()
    benchmark: bool = False

    def __post_init__(self) -> None:
        if self.suppress is not None and self.suppress < 2:
            raise OptionError("--suppress N hides counts from 1 to N-1, so N must be 2 or more.")
        if self.suppress and self.method.rates.name == POOLED:
            raise OptionError(
                "--suppress cannot go with --rates pooled, whose expected cases are case counts."
            )

    @property
    def disclosure(self) -> Disclosure | None:
        return Disclosure(self.suppress) if self.suppress else None


def compose(study: Study, plan: Plan) -> Document:
    """One registry gives its audit or, for one year, its annual report. More give a comparison."""
    highlight = choose_registries(plan.highlight, study.registries)
    if plan.anonymise:
        study = anonymised(study, keep=highlight)
        plan = replace(plan, method=without_file_names(plan.method))
    return (
        _audit(study, plan) if len(study.registries) == 1 else _comparison(study, plan, highlight)
    )


def _audit(study: Study, plan: Plan) -> Document:
    if plan.method.rates.table.is_empty():
        raise OptionError(
            "--rates pooled needs several registries: one alone always has a ratio of 1. Add "
            "--each "
            "to audit each against them all."
        )
    results = audit_results(study, plan.method, plan.disclosure)
    estimates = model_results(results)
    parts = [
        ratios.what_changed(results),
        ratios.by_age(results),
        ratios.by_year(results),
        ratios.outcomes(results),
        checks.checks(results),
        checks.sensitivity(results),
        benchmark(results),
        models.prevalence(results, estimates),
        models.chromosomal(results, estimates),
        models.people(results, estimates),
        models.life_lost(results, estimates),
        worksheet(results),
        methods.notes_section(for_readers(results.notes, hiding=bool(plan.suppress))),
    ]
    keys = [part.key for part in parts if isinstance(part, Section)]
    cited = [catalogue()[_CITED[key]].citation for key in keys if key in _CITED]
    kind = (
        f"Annual report {results.annual.year}" if results.annual else "Audit of case registration"
    )
    heading = (kind, study.registries[0], scope(results.sheet, results.total["years"]))
    return _document(results.sheet, plan, heading, summary(results), parts, cited)


def _comparison(study: Study, plan: Plan, highlight: list[str]) -> Document:
    results = comparison_results(
        study, plan.method, plan.disclosure, highlight, benchmark=plan.benchmark
    )
    sheet = results.sheet
    parts = [
        comparison.limits(results),
        comparison.tables(results),
        comparison.forest_plots(results),
    ]
    dated = pl.concat(
        f.select("year_from", "year_to") for f in (sheet.periods, sheet.summaries)
    ).drop_nulls()
    years = periods_text(dated.unique().iter_rows())
    subject = f"{counted(len(study.registries), 'registry', 'registries')} compared"
    heading = ("Comparison of case registration", subject, scope(sheet, years))
    return _document(
        sheet, plan, heading, comparison.summary(results), parts, [methods.SPIEGELHALTER]
    )


def _document(
    sheet: Worksheet,
    plan: Plan,
    heading: tuple[str, str, str],
    front: Section,
    parts: Sequence[Section | LeftOut | None],
    cited: Sequence[str],
) -> Document:
    sections = [
        *(part for part in parts if isinstance(part, Section)),
        methods.methods(sheet, plan.suppress, cited),
        methods.provenance(
            sheet.study.data.sources,
            {**sheet.settings, "suppress": plan.suppress},
            plan.command,
            hide_rows=bool(plan.suppress),
            hide_names=plan.anonymise,
        ),
    ]
    kind, subject, covers = heading
    return Document(
        plan.title or kind,
        subject,
        covers,
        front,
        sections,
        made=_now(),
        simulated=any(map(is_simulated, sheet.study.registries)),
        shows_small_counts=not plan.suppress and any(map(_has_small_counts, sections)),
        left_out=[part for part in parts if isinstance(part, LeftOut)],
    )


def _has_small_counts(section: Section) -> bool:
    for table in (block for block in section.blocks if isinstance(block, Table)):
        counts = table.frame.select(column.field for column in table.columns).select(
            pl.col(_CASE_COUNTS)
        )
        if (
            counts.width
            and counts.select(Disclosure(SMALL_COUNT).small(*counts.columns).any()).item()
        ):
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

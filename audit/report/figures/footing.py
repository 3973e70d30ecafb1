"""What any report rests on: the method, the notes and the files. No count of cases is here."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from audit.ascertainment.method import Method
from audit.ascertainment.worksheet import Worksheet
from audit.completion.study import Study
from audit.dataset import Source
from audit.report.caveats import caveats_for_readers
from audit.report.document import Row
from audit.report.plan import Plan
from audit.words import for_audience


@dataclass(frozen=True)
class Provenance:
    sources: Sequence[Source]
    command: str
    hides_names: bool


@dataclass(frozen=True)
class Footing:
    """`multiple` is the N of `--suppress`. `provenance` is None for a public report."""

    method: Method
    settings: Row
    multiple: int | None
    from_counts: bool
    from_summaries: bool
    has_births: bool
    births_banded: bool
    adjusts_terminations: bool
    before_prenatal_diagnosis: bool
    caveats: Sequence[str]
    notes: Sequence[str]
    provenance: Provenance | None

    @property
    def public(self) -> bool:
        return self.multiple is not None

    @property
    def confidence(self) -> float:
        return self.method.confidence


def footing(
    study: Study, plan: Plan, sheet: Worksheet | None, totals: Sequence[Row], notes: Iterable[str]
) -> Footing:
    """`totals` are the rows of `ratios` that have a ratio."""
    public = plan.gate.public
    on_the_masthead = study.simulation_notes
    notes = (note for note in notes if note not in on_the_masthead)
    return Footing(
        sheet.method if sheet else plan.method,
        sheet.settings if sheet else {**study.settings, **plan.method.settings},
        plan.gate.multiple,
        from_counts=any(row["basis"] != "summaries" for row in totals),
        from_summaries=any(row["basis"] == "summaries" for row in totals),
        has_births=sheet is not None or not study.table("births").is_empty(),
        births_banded=sheet is not None and sheet.periods["births_banded"].any(),
        adjusts_terminations=any(row["any_terminations"] for row in totals),
        before_prenatal_diagnosis=bool(totals)
        and all(row["before_prenatal_diagnosis"] and not row["any_terminations"] for row in totals),
        caveats=caveats_for_readers(study.sources, study.registries, public=public),
        notes=for_audience(notes, "public" if public else "staff"),
        provenance=None if public else Provenance(study.sources, plan.command, plan.anonymise),
    )

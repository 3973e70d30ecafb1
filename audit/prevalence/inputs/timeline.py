"""One registry's figures, as arrays by calendar year."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from audit.ages import ALL_AGES
from audit.completion.by_age import Flags
from audit.completion.gaps import check_gaps
from audit.completion.study import Study
from audit.dataset import PERIOD
from audit.errors import DataError
from audit.prevalence.inputs.calendar import (
    CALENDAR,
    DATED,
    NO_YEAR,
    Figure,
    joined_up,
    unknown,
    within,
    years_text,
)
from audit.prevalence.inputs.evidence import births_by_period, reported_by_period
from audit.prevalence.inputs.notes import YEARS, Notes, Remark, caution, detail
from audit.reference.rates import Rates
from audit.stats.intervals import Floats
from audit.words import say
from audit.years import YearRange


@dataclass(frozen=True, eq=False)
class Timeline:
    """`figures` holds the measures of `births_by_period` and of `reported_by_period`."""

    study: Study
    registry: str
    figures: dict[str, list[Figure]]

    def each_year(self, measure: str) -> Floats:
        """A rate or a size, which holds in every year of its period."""
        values = unknown()
        for figure in self.figures[measure]:
            values[figure.years] = figure.value
        return values

    def shared_evenly(self, measure: str) -> Floats:
        return self.each_year(measure) / self.period_length(measure)

    def period_length(self, measure: str) -> Floats:
        """The number of years over which each year's value was pooled."""
        lengths = unknown()
        for figure in self.figures[measure]:
            lengths[figure.years] = figure.last - figure.first + 1
        return lengths

    def cases(self, measure: str) -> Floats:
        """A count; one pooled over years is shared like their natural births, if all are known."""
        counts = self.each_year(measure)
        for figure in self.figures[measure]:
            if figure.last > figure.first:
                counts[figure.years] *= (
                    self.natural[figure.years] / self.natural[figure.years].sum()
                )
        return counts

    def reports(self, measure: str) -> Flags:
        """The years that have a figure, even a suppressed one."""
        return np.isfinite(self.period_length(measure))

    def cases_or_none(self, measure: str) -> Floats:
        """0 where the count is not reported, but unknown where it is suppressed."""
        return np.where(self.reports(measure), self.cases(measure), 0)

    @cached_property
    def births(self) -> Floats:
        return self.shared_evenly("births")

    @cached_property
    def has_births(self) -> Flags:
        return np.isfinite(self.births)

    @cached_property
    def has_ages(self) -> Flags:
        return np.isfinite(self.each_year("natural"))

    @cached_property
    def natural(self) -> Floats:
        return self.births * self.per_birth("natural")

    def per_birth(self, measure: str) -> Floats:
        """A year with only a total of births borrows from its neighbours (de Graaf 2022, S1A)."""
        return joined_up(self.shared_evenly(measure) / self.births)

    def periods_shown(self) -> list[Figure]:
        """The periods of births in the selected years. Raises if there are none to work on."""
        years = self.study.years
        self.refuse_incomplete_births(years)
        self.require_births()
        shown = [
            figure
            for figure in self.figures["births"]
            if years is None or years.first <= figure.first <= figure.last <= years.last
        ]
        if not shown:
            raise DataError(
                f"No whole period of births lies in --years {years}. "
                f"The data has births for: {years_text(self.has_births)}."
            )
        return sorted(shown)

    def require_births(self) -> None:
        if not self.has_ages.any():
            self.refuse_incomplete_births(None)
        if not self.has_births.any():
            raise DataError("There are no births. Supply them by year and maternal age.")
        if not self.has_ages.any():
            raise DataError(
                "The births have no maternal ages. Supply them by age, in a maternal_age column."
            )

    def refuse_incomplete_births(self, years: YearRange | None) -> None:
        hidden = self.study.table("gaps").filter(registry=self.registry, measure="births")
        if years is not None:
            hidden = hidden.filter(
                pl.col("year_to") >= years.first, pl.col("year_from") <= years.last
            )
        if not hidden.is_empty():
            check_gaps(self.study, hidden, ALL_AGES, ("births",))
        for first, last, age in sorted(self.figures["age_left_out"]):
            if years is None or (last >= years.first and first <= years.last):
                when = f" of {YearRange(first, last)}" if first != NO_YEAR else ""
                raise DataError(
                    f"The births{when} have no row for mothers aged {age:.0f}, between two other "
                    "ages or bands. Add it, with 0 if there were none."
                )

    def refuse_coarse_ages(self, used: Flags) -> None:
        coarse = used & np.isfinite(self.each_year("too_coarse"))
        if coarse.any():
            raise DataError(
                f"The births ({years_text(coarse)}) come in only one or two age bands, too few to "
                "apply a chance by age. Supply narrower bands, or use prevalence chromosomal, "
                "whose default method needs only the share of mothers aged 35 or more."
            )

    def births_remarks(self, used: Flags) -> list[Remark]:
        ageless = used & self.has_births & ~self.has_ages
        return [
            detail(
                say(
                    "No mother's age is known ({years}), so the chance is that of the nearest "
                    "years with ages.",
                    years=YEARS,
                ).public(),
                ageless & np.isfinite(self.natural),
            ),
            caution(
                say(
                    "No mother's age is known for the births with no year, so nothing is estimated."
                ).public(),
                ageless & np.isnan(self.natural),
            ),
        ]

    def selection_remark(self, shown: Flags) -> Remark:
        """A pooled period cannot be cut, so one that crosses an end of the selection is lost."""
        left_out = say(
            "Left out {years}: their births are pooled with years outside the selection.",
            years=YEARS,
        )
        return caution(left_out.public(), within(self.study.years) & self.has_births & ~shown)

    def _can_use(self, measure: str, figure: Figure) -> bool:
        if self.has_births[figure.years].all():
            return True
        if measure == "reduction":
            return figure.first != NO_YEAR and bool(self.has_births[DATED].any())
        # One year's terminations also serve the next year's births.
        next_year = self.has_births[figure.last + 1 : figure.last + 2]
        return measure == "prevented" and figure.first == figure.last and bool(next_year.any())

    def unusable_remarks(self, measures: tuple[str, ...], used: Flags) -> list[Remark]:
        """Why counts that the data holds were not used."""
        hidden, unmatched = np.zeros((2, len(CALENDAR)), dtype=bool)
        for measure in measures:
            for figure in self.figures[measure]:
                hidden[figure.years] |= np.isnan(figure.value)
                unmatched[figure.years] |= not self._can_use(measure, figure)
        return [
            caution(
                say(
                    "A total of cases with a suppressed or missing cell ({years}) was not used.",
                    years=YEARS,
                ).advising("See --suppressed-as."),
                hidden & used,
            ),
            caution(
                say(
                    "Counts or figures for {years} are not used, as no births have exactly the "
                    "same years.",
                    years=YEARS,
                )
                .advising("Supply those births, or give an undated file its year with --year.")
                .for_operator(),
                unmatched,
            ),
        ]


def figures_by_registry(rows: pl.DataFrame) -> dict[str, dict[str, list[Figure]]]:
    """Rows of `measure` and `value` by period, looked up by registry and measure."""
    found: dict[str, dict[str, list[Figure]]] = defaultdict(lambda: defaultdict(list))
    filled = rows.with_columns(
        pl.col("year_from", "year_to").fill_null(NO_YEAR), pl.col("value").fill_null(np.nan)
    )
    for registry, first, last, measure, value in filled.select(
        *PERIOD, "measure", "value"
    ).iter_rows():
        found[registry][measure].append(Figure(first, last, value))
    return found


def timelines(
    study: Study, rates: Rates, more: pl.DataFrame | None = None
) -> tuple[list[Timeline], Notes]:
    """A timeline for each registry, with any `more` rows of `measure` and `value`; and notes."""
    births, notes = births_by_period(study, rates)
    parts = [
        births.unpivot(index=PERIOD, variable_name="measure").drop_nulls("value"),
        reported_by_period(study),
    ]
    figures = figures_by_registry(pl.concat(parts if more is None else [*parts, more]))
    return [Timeline(study, name, figures[name]) for name in study.registries], notes

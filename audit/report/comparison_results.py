"""The results behind a comparison of registries, gathered once and already fit to show."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from audit.ascertainment.comparison import compare, pair_note
from audit.ascertainment.disclosure import Disclosure, as_printed, sums_by, with_totals
from audit.ascertainment.method import Method
from audit.ascertainment.programmes import PUBLISHED_MARK
from audit.ascertainment.ratio import ratios
from audit.ascertainment.worksheet import Worksheet, build_worksheet
from audit.completion.study import Study
from audit.errors import DataError
from audit.report.wording import for_readers


@dataclass(frozen=True)
class ComparisonResults:
    """`rows` is the result of `compare`, plus `label`, `highlight` and `hidden`."""

    sheet: Worksheet
    disclosure: Disclosure | None
    rows: pl.DataFrame
    funnel_limits: pl.DataFrame
    pair: str
    notes: list[str]

    @property
    def assessed(self) -> pl.DataFrame:
        return self.rows.drop_nulls("aoe")

    @property
    def confidence(self) -> float:
        return self.sheet.method.confidence


def comparison_results(
    study: Study,
    method: Method,
    disclosure: Disclosure | None,
    highlight: Sequence[str],
    *,
    benchmark: bool,
) -> ComparisonResults:
    sheet = build_worksheet(study, method)
    if len(sheet.unassessable) == len(study.registries):
        name, reason = sheet.unassessable.row(0)
        raise DataError(f"No registry can be assessed. {name}: {reason}")
    if disclosure is None:
        result = compare(sheet, benchmark=benchmark)
        rows = result.with_columns(hidden=False)
    else:
        totals = disclosure.ratios(sums_by(sheet, "registry"), method)
        hidden = totals.filter("hidden").join(ratios(sheet)["registry", "years"], on="registry")
        # Left out before comparing, or the overdispersion and the other statistics would tell.
        others = study.only(set(study.registries) - set(hidden["registry"]))
        result = compare(with_totals(build_worksheet(others, method), totals), benchmark=benchmark)
        shown = as_printed(result).with_columns(hidden=False, rounded=True)
        rows = pl.concat([shown, hidden.with_columns(published=False)], how="diagonal_relaxed")
    rows = rows.sort(
        "published", pl.Series(map(_in_reading_order, rows["registry"])), maintain_order=True
    ).with_columns(
        highlight=pl.col("registry").is_in(list(highlight)) & ~pl.col("published"),
        label=pl.when("published")
        .then(pl.col("registry").str.strip_suffix(PUBLISHED_MARK) + PUBLISHED_MARK)
        .otherwise("registry"),
    )
    pair = pair_note(result.settings["ratio_of_ratios"], method.confidence) or ""
    return ComparisonResults(
        sheet,
        disclosure,
        rows,
        result.tables["funnel_limits"],
        pair,
        for_readers([note for note in result.notes if note != pair], hiding=disclosure is not None),
    )


def _in_reading_order(name: str) -> str:
    """Region 2 before Region 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), name.casefold())

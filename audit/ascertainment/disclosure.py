"""What a report may show when case counts below a threshold must stay hidden.

Only one-way totals are shown, so no cell of the table by year, age and outcome is. Neighbouring
ages or years are pooled until each group is large enough, which leaves no remainder to subtract.
Adjusted counts are weighted sums, whose decimals could betray a few terminations; where they
could, the count is rounded to whole cases before anything is derived from it.
"""

from dataclasses import dataclass, replace
from typing import Final

import polars as pl

from audit.ascertainment.method import Method
from audit.ascertainment.ratio import SUMS, with_ratio
from audit.ascertainment.worksheet import COMPLETE_OUTCOMES, Worksheet
from audit.dataset import TIMED_TERMINATIONS, whole_sums

# From this many cases, a ratio to two decimals no longer tells apart fractions of a case.
_LARGE = 100
_ADDED = (*SUMS, *COMPLETE_OUTCOMES)
_IN_OBSERVED = ("live_cases", *TIMED_TERMINATIONS)
_FROM_CASES = ("cases", "observed", "aoe", "lower", "upper", "verdict", "missing_cases")


def sums_by(sheet: Worksheet, *keys: str | pl.Expr) -> pl.DataFrame:
    """The worksheet's counts and summaries added up, with each outcome; null where unknown."""
    rows = pl.concat([sheet.named_cells(), sheet.summaries], how="diagonal_relaxed")
    return rows.group_by(*keys).agg(whole_sums(*_ADDED)).sort(pl.exclude(_ADDED))


def pool(sums: pl.DataFrame, first: str, last: str, groups: list[int]) -> pl.DataFrame:
    """Add up the rows that share a number in `groups`; `first` and `last` bound each row."""
    grouped = sums.group_by(pl.Series("group", groups, pl.Int32), maintain_order=True)
    return grouped.agg(pl.min(first), pl.max(last), *whole_sums(*_ADDED)).drop("group")


@dataclass(frozen=True)
class Disclosure:
    """Counts above zero and below `threshold` are hidden."""

    threshold: int

    def small(self, *columns: str | pl.Expr) -> pl.Expr:
        values = (pl.col(column) if isinstance(column, str) else column for column in columns)
        between = ((value > 1e-9) & (value < self.threshold - 1e-9) for value in values)
        return pl.any_horizontal(between).fill_null(False)

    def is_hidden(self) -> pl.Expr:
        # With a threshold of 2, "hidden" would mean 1 unless none were hidden too.
        none = (pl.col("observed") == 0) & (self.threshold == 2)
        return self.small("observed", "births") | none

    def pooled(self, sums: pl.DataFrame, first: str, last: str) -> pl.DataFrame:
        """Neighbouring rows added up until none is small."""
        if not sums.select(self.is_hidden().any()).item():
            return sums
        groups, number, held = [], 0, (0.0, 0.0)
        for observed, births in sums.select("observed", "births").iter_rows():
            groups.append(number)
            held = (held[0] + observed, held[1] + (self.threshold if births is None else births))
            if min(held) >= self.threshold:
                number, held = number + 1, (0.0, 0.0)
        # What is left over joins the last full group.
        return pool(sums, first, last, [min(group, max(number - 1, 0)) for group in groups])

    def ratios(self, sums: pl.DataFrame, method: Method, *, parts: bool = False) -> pl.DataFrame:
        """Ratios fit to show, marked `hidden` where there is none.

        `parts` says that the rows belong to one whole: then one exact row could be subtracted to
        unmask another, and unadjusted cases beside adjusted ones would show the outcomes.
        """
        rounds = self.small(*_IN_OBSERVED)
        rounds = (rounds.any() if parts else rounds) & (
            pl.min_horizontal("observed", "expected") < _LARGE
        )
        whole = pl.col("observed").round(mode="half_away_from_zero")
        terminations = pl.sum_horizontal(TIMED_TERMINATIONS)
        outcomes_show = pl.col("live_cases").is_not_null() & ~self.small(
            "live_cases", "stillborn_cases", terminations
        )
        rows = sums.with_columns(
            hidden=self.is_hidden(),
            rounded=rounds,
            cases=pl.when(outcomes_show & (not parts)).then("cases"),
            observed=pl.when(rounds).then(whole).otherwise("observed"),
            variance=pl.when(rounds).then(whole).otherwise("variance"),
        )
        rows = as_printed(with_ratio(rows, method)).drop(*COMPLETE_OUTCOMES, "variance")
        return rows.with_columns(
            *(pl.when(~pl.col("hidden")).then(name) for name in _FROM_CASES),
            births=pl.when(~self.small("births")).then("births"),
        )

    def outcomes(self, totals: pl.DataFrame) -> pl.DataFrame | None:
        """`outcome_totals` less the small counts and their complements; None if nothing is left."""
        small = set(totals.filter(self.small("cases"))["outcome"])
        if not small:
            return totals.with_columns(hidden=False)
        # With a threshold of 2, to say which outcome is small is to give its count.
        if small != {"stillborn"} or self.threshold <= 2:
            return None
        hidden = pl.col("outcome").is_in(["stillborn", "all"])
        return totals.with_columns(
            hidden=hidden, cases=pl.when(~hidden).then("cases"), share=pl.lit(None, pl.Float64)
        )


def as_printed(rows: pl.DataFrame) -> pl.DataFrame:
    """No more digits than the page shows, so that a workbook or a chart tells no more than it."""
    away: Final = "half_away_from_zero"
    limits = pl.col("lower", "upper")
    return rows.with_columns(
        pl.col("observed", "cases").round(0, away),
        pl.col("aoe").round(2, away),
        # A limit next to 1 keeps its side, and with it the verdict.
        pl.when(limits.round(2, away) == 1).then(limits.round(3)).otherwise(limits.round(2, away)),
    ).with_columns(missing_cases=pl.col("expected") - pl.col("observed"))


def with_totals(sheet: Worksheet, shown: pl.DataFrame) -> Worksheet:
    """The worksheet with its observed cases scaled to the rounded totals in `shown`.

    Whatever compares registries then works from no more than the report shows.
    """
    exact = sums_by(sheet, "registry").select("registry", exact="observed")
    scale = shown.join(exact, on="registry").select(
        "registry",
        scale=pl.when("rounded", pl.col("exact") > 0)
        .then(pl.col("observed") / pl.col("exact"))
        .otherwise(1.0),
    )
    by_unit = sheet.periods.join(scale, on="registry").select("unit", "scale")
    cells = sheet.cells.join(by_unit, on="unit", maintain_order="left")
    scaled = pl.col("observed", "variance") * pl.col("scale")
    copy = replace(sheet)
    vars(copy)["cells"] = cells.with_columns(scaled).drop("scale")
    return copy

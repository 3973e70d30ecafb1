"""What the checks know of each registry, summed for all registries at once."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
import scipy

from audit.ascertainment.worksheet import Worksheet
from audit.completion.by_age import BANDED, SINGLE_AGE
from audit.completion.study import PERIOD
from audit.dataset import OUTCOMES, TIMED_TERMINATIONS
from audit.years import period_text

Columns = Mapping[str, np.ndarray]
HEAPING_AGES = range(23, 48)


@dataclass(frozen=True)
class Profile:
    """`total` is the registry's row of `ratios`, and `methods` its summary of `sensitivity`.

    The others are columns, or empty where the data has no such rows: `bands` and `years` are rows
    of `ratios`, and `years` adds those of the worksheet's `periods`; `ages` has the births as
    given; `patterns` has a `fingerprint` of each period's cases and the `log_chance` of a repeat.
    """

    sheet: Worksheet
    total: Mapping[str, Any]
    methods: Mapping[str, Any]
    bands: Columns
    years: Columns
    ages: Columns
    patterns: Columns

    @property
    def has_counts(self) -> bool:
        return bool(self.total["basis"] == "counts")

    @property
    def spans(self) -> list[tuple[int, int]]:
        """The periods, if every one has a year."""
        firsts, lasts = self.years["year_from"], self.years["year_to"]
        if np.isnan(firsts).any():
            return []
        return list(zip(firsts.astype(int).tolist(), lasts.astype(int).tolist(), strict=True))

    def year_text(self, index: int) -> str:
        return period_text(*self.spans[index])


def profiles(
    sheet: Worksheet, totals: pl.DataFrame, by_band: pl.DataFrame, by_year: pl.DataFrame
) -> Iterator[Profile]:
    parts = [
        _by_registry(frame)
        for frame in (
            by_band.select("registry", "age_from", "age_to", "observed", "expected"),
            _years(sheet, by_year),
            _ages(sheet),
            _patterns(sheet),
        )
    ]
    for total in totals.iter_rows(named=True):
        name = total["registry"]
        yield Profile(sheet, total, {}, *(part.get(name, {}) for part in parts))


def _by_registry(frame: pl.DataFrame) -> dict[str, Columns]:
    frame = frame.sort("registry", maintain_order=True)
    columns = {series.name: series.to_numpy() for series in frame.drop("registry")}
    found, start = {}, 0
    for length, name in frame["registry"].rle().struct.unnest().iter_rows():
        found[name] = {key: values[start : start + length] for key, values in columns.items()}
        start += length
    return dict(found)


def _years(sheet: Worksheet, by_year: pl.DataFrame) -> pl.DataFrame:
    outcomes = sheet.cells.group_by("unit").agg(
        pl.sum("live_cases", "stillborn_cases"),
        terminations=pl.sum_horizontal(TIMED_TERMINATIONS).sum(),
    )
    periods = sheet.periods.join(outcomes, on="unit")
    rows = by_year.select(*PERIOD, "births", "observed", "expected").join(
        periods, on=PERIOD, how="left", nulls_equal=True, maintain_order="left"
    )
    return rows.with_columns(pl.col(pl.Boolean).fill_null(False))


def _audited(sheet: Worksheet, table: str) -> pl.DataFrame:
    """The stored rows that lie in the audited periods."""
    years = pl.int_ranges("year_from", pl.col("year_to") + 1, dtype=pl.Int16)
    audited = sheet.periods.select("registry", year_from=years).explode("year_from")
    keys = ["registry", "year_from"]
    return sheet.study.table(table).join(audited, on=keys, how="semi", nulls_equal=True)


def _ages(sheet: Worksheet) -> pl.DataFrame:
    """Births by single age, in the periods with no band where heaping is measured."""
    rows = _audited(sheet, "births").drop_nulls("births")
    rows = rows.filter(
        pl.col("age_from") < HEAPING_AGES.stop, pl.col("age_to") >= HEAPING_AGES.start
    )
    banded = rows.filter(BANDED)
    too_coarse = banded.filter(pl.col("age_from") < 43)
    singles = rows.filter(SINGLE_AGE).join(too_coarse, on=PERIOD, how="anti", nulls_equal=True)
    # Where older mothers are banded in any year, no year's single ages past 42 are used.
    cut = pl.col("registry").is_in(banded["registry"].implode()) & (pl.col("age_from") > 42)
    return singles.remove(cut).group_by("registry", age="age_from").agg(pl.sum("births"))


def _patterns(sheet: Worksheet) -> pl.DataFrame:
    cells = _audited(sheet, "cases").drop_nulls("year_from")
    keys = [*PERIOD, "age_from", "age_to"]
    cells = pl.concat(
        cells.filter(pl.col(name) > 0).select(*keys, count=name, outcome=pl.lit(number))
        for number, name in enumerate(OUTCOMES)
    )
    counts = cells["count"].to_numpy()
    # No mean makes a Poisson count likelier than the count itself, so this is an upper bound.
    cells = cells.with_columns(
        log_chance=scipy.special.xlogy(counts, counts) - counts - scipy.special.gammaln(counts + 1),
        fingerprint=cells.drop(PERIOD).hash_rows(),
    )
    sums = cells.group_by(PERIOD).agg(pl.sum("log_chance"), pl.col("fingerprint").bitwise_xor())
    return sums.sort(PERIOD)

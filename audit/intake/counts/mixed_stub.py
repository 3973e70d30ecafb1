"""Ages and years that take two columns, or share theirs with other labels."""

from __future__ import annotations

import polars as pl

from audit.intake.cells.ages import ALL_AGES_TOTAL, read_age
from audit.intake.cells.periods import read_period
from audit.intake.layout.columns import Column
from audit.intake.layout.table import Table
from audit.intake.vocabulary import clean, says, terms, words

_YEAR = "section year"
_LONGEST_MIXED_TABLE = 20_000


def with_ends_joined(table: Table, body: pl.DataFrame) -> pl.DataFrame:
    """`Age from` and `Age to` as one column of bands; likewise the years."""
    for role in ("maternal_age", "year"):
        claims = [column for column in table.having(role) if not column.chosen]
        lows, highs = (
            [column for column in claims if any(says(word, end) for word in words(column.leaf))]
            for end in ("lower_end", "upper_end")
        )
        if len(lows) == len(highs) == 1 and lows != highs:
            low, high = (
                pl.col(column.letter).str.strip_chars().replace("", None) for column in lows + highs
            )
            joined = pl.coalesce(low + "-" + high, low + "+", "<=" + high)
            joined = pl.when(low.str.contains(r"^\D")).then(low).otherwise(joined)
            body = body.with_columns(joined.alias(lows[0].letter))
            lows[0].rank, highs[0].role = 0, "ignore"
    return body


def with_ages_only(table: Table, rows: pl.DataFrame) -> pl.DataFrame:
    ages = table.best("maternal_age")
    if len(ages) != 1 or rows.height > _LONGEST_MIXED_TABLE:
        return rows
    stub = ages[0].letter
    labels = rows[stub].unique().drop_nulls().to_list()
    means = pl.col(stub).is_in([text for text in labels if _is_statistic(clean(text))])
    table.log.skipped += [(table.at(row), "not a count") for row in rows.filter(means)["row"]]
    rows = rows.filter(~means.fill_null(False))
    years = [text for text in labels if read_period(clean(text))]
    if years and rows.height and rows[stub][0] in years and not table.having("year"):
        return _with_years_apart(table, rows, stub, years)
    return rows


def _is_statistic(text: str) -> bool:
    return terms(text).has("ratio") and not any(map(str.isdecimal, text))


def _with_years_apart(
    table: Table, rows: pl.DataFrame, stub: str, years: list[str]
) -> pl.DataFrame:
    """As in a pivot table: each year heads its ages, and has their total beside it."""
    is_year = pl.col(stub).is_in(years)
    year = pl.when(is_year).then(stub).forward_fill()
    if read_age(clean(rows[stub][-1])) == ALL_AGES_TOTAL:
        year = pl.when(pl.col("row") == rows["row"][-1]).then(stub).otherwise(year)
    table.columns.insert(0, Column(_YEAR, ("section",), years, role="year", rank=5))
    return rows.with_columns(
        year.alias(_YEAR), pl.when(is_year).then(pl.lit("Total")).otherwise(stub).alias(stub)
    )

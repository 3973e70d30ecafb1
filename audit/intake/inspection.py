"""What was read, as one table for a user to check against their file."""

import polars as pl

from audit.ages import with_age_text
from audit.dataset import DEFAULT_CONDITION, KEYS, MEASURES, Dataset
from audit.intake.entries import AGE, PERIOD
from audit.intake.log import ColumnReading
from audit.intake.pipeline import Reading
from audit.result import Result
from audit.years import with_year

_ORDER = [*PERIOD, *AGE, "condition"]


def inspection(reading: Reading, suppressed_as: float | None) -> Result:
    data, log = reading.dataset.suppressed_as(suppressed_as), reading.log
    skipped = [(at.file, at.sheet, at.row, why) for at, why in dict.fromkeys(log.skipped)]
    tables = {
        "columns": pl.DataFrame(
            [tuple(column) for column in dict.fromkeys(log.columns)],
            dict.fromkeys(ColumnReading._fields, pl.String),
            orient="row",
        ),
        "skipped": pl.DataFrame(
            skipped, pl.Schema({"file": str, "sheet": str, "row": int, "reason": str}), orient="row"
        ),
    }
    notes = [*data.caveats, *data.notes, *filter(None, [reading.mismatch])]
    return Result.of(_rows(data), notes, {"files": [s.file for s in data.sources]}, tables)


def _rows(data: Dataset) -> pl.DataFrame:
    counts = with_age_text(_counts(data).sort(_ORDER, nulls_last=True))
    others = (table.sort(PERIOD) for table in (data.summaries, data.figures))
    rows = with_year(pl.concat([counts, *others], how="diagonal"))
    measures = dict.fromkeys(name for names in MEASURES.values() for name in names)
    hidden = set(data.gaps["measure"])
    found = [n for n in ("condition", *measures, "missing") if rows[n].count() or n in hidden]
    return rows.select("registry", "year", "maternal_age", *found)


def _counts(data: Dataset) -> pl.DataFrame:
    """Births stand beside the cases of one condition only, so that their column adds up."""
    conditions = set(data.cases["condition"])
    first = DEFAULT_CONDITION if DEFAULT_CONDITION in conditions else min(conditions, default=None)
    condition = pl.lit(first, pl.String)
    keys = list(KEYS["cases"])
    births = data.births.with_columns(condition=condition)
    gaps = data.gaps.with_columns(pl.col("condition").fill_null(condition))
    missing = gaps.group_by(keys).agg(missing=pl.col("measure").sort().str.join(", "))
    rows = births.join(data.cases, on=keys, how="full", coalesce=True, nulls_equal=True)
    return rows.join(missing, on=keys, how="left", nulls_equal=True)

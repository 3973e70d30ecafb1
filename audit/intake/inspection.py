"""What was read, and how, for a user to check against their file."""

import polars as pl

from audit.ages import with_age_text
from audit.dataset import AGE, DEFAULT_CONDITION, KEYS, MEASURES, PERIOD, Dataset
from audit.intake.findings import Skipped, only
from audit.intake.pipeline import Reading
from audit.intake.plan.model import Plan
from audit.result import Result
from audit.years import period_text, with_year

_ORDER = [*PERIOD, *AGE, "condition"]
_WHERE = {"file": str, "sheet": str}


def inspection(reading: Reading) -> Result:
    data, plan = reading.data(), reading.plan
    tables = {"tables": _tables(plan), "columns": _columns(plan), "skipped": _skipped(reading)}
    if not data.captures.is_empty():
        overlaps = with_year(data.captures)
        tables["overlaps"] = overlaps.select("registry", "year", "condition", "found_by", "cases")
    notes = [*data.caveats, *data.notes, *filter(None, [reading.mismatch])]
    return Result.of(_rows(data), notes, {"files": [s.file for s in data.sources]}, tables)


def _tables(plan: Plan) -> pl.DataFrame:
    rows = [
        (
            *table.place[:2],
            "sources" if table.sources_alone else table.kind,
            table.layout,
            table.header_rows[0],
            table.header_rows[-1],
            table.period_from and table.stated_period and period_text(*table.stated_period),
            table.condition,
        )
        for table in plan.tables
    ]
    schema = {"kind": str, "layout": str, "headings_from": int, "headings_to": int}
    return pl.DataFrame(rows, _WHERE | schema | {"year": str, "condition": str}, orient="row")


def _columns(plan: Plan) -> pl.DataFrame:
    rows = []
    for table in plan.tables:
        measures: dict[str, dict[str, None]] = {}
        for count in table.counts:
            measures.setdefault(count.letter, {})[count.measure.replace("all_", "all ")] = None
        for column in table.columns:
            read_as = ", ".join(measures.get(column.letter, ())) or column.read_as
            if column.letter in table.measure_columns:
                read_as = "what each row counts"
            if read_as == "cases" and not table.having("observed"):
                read_as = "live_cases"
            if column.key:
                rows.append(
                    (
                        *table.place[:2],
                        column.letter,
                        column.heading,
                        read_as,
                        column.reason or None,
                    )
                )
    schema = dict.fromkeys(("column", "heading", "read_as", "reason"), str)
    return pl.DataFrame(list(dict.fromkeys(rows)), _WHERE | schema, orient="row")


def _skipped(reading: Reading) -> pl.DataFrame:
    """A sheet has no `row`. Otherwise `rows` were passed over, the first of them there."""
    plan = reading.plan
    skipped = [Skipped(place, reason, 0) for place, reason in plan.sheets_passed_over]
    skipped += [Skipped(its.at(row), why) for its in plan.tables for row, why in its.passed_over]
    skipped += only(Skipped, reading.findings)
    rows = [(*at[:3], why, n or None) for at, why, n in dict.fromkeys(skipped) if why != "blank"]
    return pl.DataFrame(rows, _WHERE | {"row": int, "reason": str, "rows": int}, orient="row")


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

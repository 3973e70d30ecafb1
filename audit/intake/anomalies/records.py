"""From marked records to counts by condition. A case counts once in each that it belongs to."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_

import numpy as np
import polars as pl

from audit.dataset import AGE, OUTCOMES, PERIOD
from audit.errors import Fault
from audit.intake.anomalies.marks import MARKS, named_by
from audit.intake.findings import Finding, answer, as_role, rows_text
from audit.intake.plan.model import TablePlan
from audit.questions import Question
from audit.reference.anomalies.classifier import Classifier, Flags, Marks
from audit.reference.anomalies.lists import CHROMOSOMAL, GENETIC, ConditionList
from audit.text import counted

_ID = "id 0"
# What the rows of one case must agree on, where they give it.
_FACTS = ("outcome", "age_from", "age_to", "date", "born")
_MAY_DIFFER = ("timing", "preterm")
_GENETIC = (None, "other", "chromosomal")


def as_cases(
    plan: TablePlan, register: ConditionList, counts: pl.DataFrame
) -> tuple[pl.DataFrame, list[Finding]]:
    """One row for each case. One that is in no condition loses its `conditions`, and is `minor`
    if it has a minor anomaly."""
    found: list[Finding] = []
    if plan.kind == "cases" and _ID in counts.columns and not plan.match_on:
        counts, found = _one_row_each(plan, counts)
    classifier, (marks, preterm) = Classifier(register), _marks(counts)
    members = classifier.members(marks, preterm)
    is_case = pl.Series(
        reduce(or_, (members[e.key] for e in register.having("condition", "spare")))
    )
    conditions = pl.col("conditions")
    if plan.sources or plan.match_on:  # overlaps are counted from each case's own conditions
        keys = [
            key for key in registered([plan], register) if register.entries[key].role != "indicator"
        ]
        each = (pl.when(pl.Series(members[key])).then(pl.lit(key)) for key in keys)
        conditions = pl.concat_list(each).list.drop_nulls()
    counts = counts.with_columns(
        conditions=pl.when(is_case).then(conditions).otherwise(pl.lit([], pl.List(pl.String))),
        minor=pl.Series(classifier.has_minor(marks, preterm)) & ~is_case,
    )
    for name, why in (("doubted", "is uncertain"), ("unread", "could not be understood")):
        if rows := counts["row"].filter(is_case & counts[name]).to_list():
            found.append(
                f"{plan.place}: in {counted(len(rows), 'case')}, one diagnosis {why}, and only the "
                f"others count: {rows_text(rows)}."
            )
    return counts, found


def _marks(counts: pl.DataFrame) -> tuple[Marks, Flags]:
    marks = np.array([word.fill_null(0).to_numpy() for word in counts.select(pl.col(MARKS))])
    return marks, counts["preterm"].fill_null(False).to_numpy()


def _one_row_each(plan: TablePlan, counts: pl.DataFrame) -> tuple[pl.DataFrame, list[Finding]]:
    """Identifiers may start again each year. A later row may give only the diagnosis."""
    if counts[_ID].drop_nulls().n_unique() == counts[_ID].count():
        return counts, []
    shares = pl.col(_ID).is_not_null() & pl.col(_ID).is_duplicated()
    rows = (
        counts.filter(shares)
        .sort("row")
        .with_columns(
            pl.col("registry").forward_fill().over(_ID),
            pl.col("outcome").replace("unknown", None),
            pl.col("timing").replace("untimed", None),
        )
    )
    rows = rows.with_columns(pl.col("year_from", "year_to").forward_fill().over("registry", _ID))
    others = [name for name in counts.columns if name.startswith("id ") and name != _ID]
    cases = rows.group_by(*PERIOD, _ID).agg(
        pl.col(MARKS).bitwise_or(),
        pl.col("doubted", "other", "unread").any(),
        pl.col(*_FACTS, *_MAY_DIFFER, *others).drop_nulls().first(),
        pl.col("row", "records", "conditions").first(),
        clash=pl.any_horizontal(pl.col(_FACTS).min() != pl.col(_FACTS).max()).fill_null(False),
        last_row=pl.max("row"),
    )
    cases = cases.with_columns(
        pl.col("outcome").fill_null("unknown"), pl.col("timing").fill_null("untimed")
    )
    found = list(_on_joined_rows(plan, cases.sort("row"), len(rows)))
    joined = pl.concat([counts.filter(~shares), cases.select(counts.columns)])
    return joined.sort("row"), found


def _on_joined_rows(plan: TablePlan, cases: pl.DataFrame, rows: int) -> Iterator[Finding]:
    column = plan.having("id")[0]
    if len(clashes := cases.filter("clash")):
        first = clashes.row(0, named=True)
        pair = [first["row"], first["last_row"]]
        yield Question(
            plan.at(first["last_row"], column),
            f"Rows that share an identifier are one case, but {rows_text(pair)} differ in the "
            f"outcome, the mother's age or a date ({counted(len(clashes), 'case')} in all).",
            (answer("If each row is a case of its own", as_role("ignore", column.handle)),),
            "Otherwise correct them, and give twins an identifier each.",
        )
    elif rows > len(cases) and plan.sources:
        problem = "A case has several rows, so it is not clear which sources knew it."
        yield Fault(plan.at(column=column), problem, "Give each case one row, with all its codes.")
    elif rows > len(cases):
        joined = cases.filter(pl.col("last_row") > pl.col("row"))
        yield (
            f"{plan.place}: {rows - len(cases) + len(joined):,} rows share an identifier with "
            f"others, and are read as {counted(len(joined), 'case')}."
        )


def registered(plans: Sequence[TablePlan], register: ConditionList) -> list[str]:
    """Columns of yes and no register their own conditions alone, and not the groups above."""
    coded = any(plan.having("diagnosis") for plan in plans)
    every = [entry.key for entry in register.having("condition", "indicator")] if coded else []
    return list(dict.fromkeys([*every, *(key for plan in plans for key in named_by(plan))]))


def knows_genetic(plans: Sequence[TablePlan], register: ConditionList) -> bool:
    has_both = {GENETIC, CHROMOSOMAL} <= {entry.key for entry in register.having("condition")}
    return has_both and all(plan.having("diagnosis") for plan in plans)


def by_condition(
    cases: pl.DataFrame, register: ConditionList, keys: Sequence[str]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The counts by period, age and condition; and by period those that are `genetic` too.

    `cases` has a row for each case, with its `measure` as one of the `OUTCOMES`, in their order.
    """
    members = Classifier(register).members(*_marks(cases))
    nobody = np.zeros(len(cases), dtype=bool)
    is_chromosomal = members.get(CHROMOSOMAL, nobody)
    kind = (members.get(GENETIC, nobody) | is_chromosomal).astype(np.intp) + is_chromosomal
    measure = cases["measure"].to_physical().to_numpy()
    (cells, cell), (periods, period) = _numbered(cases, [*PERIOD, *AGE]), _numbered(cases, PERIOD)
    kinds = pl.DataFrame({"genetic": _GENETIC})
    periods = periods.join(kinds, how="cross", maintain_order="left_right")
    by_age, by_kind = (
        cell * len(OUTCOMES) + measure,
        (period * len(_GENETIC) + kind) * len(OUTCOMES) + measure,
    )
    counts, genetic = [], []
    for key in keys:
        its = np.flatnonzero(members.pop(key))
        counts.append(_counted(cells, by_age[its], key))
        genetic.append(_counted(periods, by_kind[its], key).drop_nulls("genetic"))
    return pl.concat(counts, rechunk=False), pl.concat(genetic)


def _numbered(cases: pl.DataFrame, keys: list[str]) -> tuple[pl.DataFrame, np.ndarray]:
    """The distinct keys in order, and each case's position among them."""
    distinct = cases.select(keys).unique().sort(keys, nulls_last=True)
    placed = cases.select(keys).join(
        distinct.with_row_index(), keys, "left", nulls_equal=True, maintain_order="left"
    )
    return distinct, placed["index"].to_numpy().astype(np.intp)


def _counted(labels: pl.DataFrame, slots: np.ndarray, key: str) -> pl.DataFrame:
    counts = np.bincount(slots, minlength=len(labels) * len(OUTCOMES)).reshape(-1, len(OUTCOMES))
    filled = np.flatnonzero(counts @ np.ones(len(OUTCOMES), dtype=counts.dtype))
    outcomes = map(pl.Series, OUTCOMES, np.array(counts[filled].T, dtype=float, order="C"))
    return labels[filled].with_columns(*outcomes, condition=pl.lit(key))

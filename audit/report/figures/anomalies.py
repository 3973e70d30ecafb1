"""Every condition's cases, through the gate: for one registry, and for several side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from audit.ascertainment.annual import five_years
from audit.ascertainment.disclosure import Gate, with_rate
from audit.ascertainment.limits import EXTREMES
from audit.ascertainment.ratio import FIRM
from audit.completion.study import Study
from audit.dataset import BROAD_OUTCOMES
from audit.errors import DataError
from audit.every_anomaly.age_curves import BY_AGE, RANGE, SCOPE, Audited
from audit.every_anomaly.condition_notes import UNAPPLIED_RULES, rule_notes
from audit.every_anomaly.leads import with_leads
from audit.every_anomaly.periods import has_lists
from audit.every_anomaly.pool import expected_by_rate, pooled_rates
from audit.every_anomaly.table import AnomalySettings, anomaly_table
from audit.every_anomaly.tree import list_notes
from audit.every_anomaly.verdicts import with_verdicts
from audit.reference.anomalies.lists import GENETIC
from audit.reference.anomalies.traits import chromosomal_conditions
from audit.reference.rates import POOLED
from audit.report.plan import Plan
from audit.result import Result
from audit.stats.standardise import PER
from audit.words import Audience, for_audience, say

# These hang on the list, the births and what is reported, and on no count of cases.
_BESIDE_THE_COUNTS = (
    *("registry", "list", "condition", "name", "parent", "depth", "years", "births"),
    *("system", "all_births", "own_births", "expected", "benchmark", "terminations_reported"),
    *("footing", *SCOPE),
)
_COUNTS = ("cases", "other_cases", "compared_cases", *BROAD_OUTCOMES)
_SERIES = ["registry", "condition"]
_MIDDLE = pl.mean_horizontal("cases_least", "cases_most")
_MOST_GUESSED = 0.2  # of a pool's cases; with more, its ratios are given only as intervals
_TRENDS = ("trend_percent", "trend_lower", "trend_upper")


@dataclass(frozen=True)
class Anomalies:
    """Rows have the released `cases`, those that are not genetic as `other_cases`, their rates
    `total` and `other`, and the ratio with its verdict. Trends are for the staff alone.

    `rows` is for the selected years or, in an annual report, the last five; `year` is then for the
    last alone. `tree` has the list's headings too.
    """

    tree: pl.DataFrame
    rows: pl.DataFrame
    year: pl.DataFrame | None
    notes: Sequence[str]

    @property
    def years(self) -> str | None:
        """The years that were selected."""
        return (self.rows if self.year is None else self.year)["years"][0]  # type: ignore[no-any-return]


def anomaly_figures(study: Study, plan: Plan) -> Anomalies | None:
    window = five_years(study)
    whole = _table(window or study, plan)
    last = _table(study, plan) if window else whole
    if last is None:
        return None
    if whole is None or whole["years"].equals(last["years"]):
        whole = last
    tree = whole.tables["tree"]
    rows = _judged(_released(whole, plan), whole, tree, plan)
    if not plan.gate.public:
        rows = rows.hstack(whole.select(_TRENDS))
    elif whole is not last:
        rows = _stillbirths_bounded(rows)
    year = None if whole is last else _released(last, plan)
    return Anomalies(tree, rows, year, _notes(study, whole.notes, plan.gate))


def anomaly_grids(study: Study, plan: Plan) -> list[Anomalies]:
    """For each list that several registries use, each against their joint prevalence."""
    table = _table(study, plan)
    if table is None:
        return []
    grids = []
    for (name,), rows in _released(table, plan).drop_nulls("list").group_by("list"):
        theirs = study.only(rows["registry"].unique())
        rates, notes = pooled_rates(theirs, rows.with_columns(cases=_MIDDLE))
        if rates.is_empty():
            continue
        rows = _against_the_pool(theirs, rows)
        tree = table.tables["tree"].filter(list=name)
        notes = _notes(
            study, [*notes, *_unlike(rows), *list_notes(theirs, rows), *rule_notes(rows)], plan.gate
        )
        rows = _judged(rows, table, tree, plan, ("expected_lowest", "expected_highest"))
        guessed = (pl.col("expected_guessed") > _MOST_GUESSED * pl.col("expected")).fill_null(False)
        rows = rows.with_columns(pl.when(~guessed).then(pl.col("expected", "ratio")))
        grids.append(Anomalies(tree, rows, None, notes))
    return sorted(grids, key=lambda grid: grid.tree["list"][0])


def _against_the_pool(study: Study, rows: pl.DataFrame) -> pl.DataFrame:
    """The pool too is made of released counts, or its expected cases would give them away.

    So they have bounds; and a part of them is guessed, from counts that are known only to be small.
    """
    by_age = pl.col("benchmark").eq_missing(BY_AGE)
    pools = {
        "expected_lowest": pl.col("cases_least"),
        "expected_highest": pl.col("cases_most"),
        "expected_guessed": _MIDDLE * pl.col("cases").is_null(),
        "expected": _MIDDLE,
    }
    for name, cases in pools.items():
        rates = pooled_rates(study, rows.with_columns(cases=cases))[0]
        joined = rows.join(rates, ["list", "condition"], "left", maintain_order="left")
        own = pl.lit(0.0) if name == "expected_guessed" else pl.col("expected")
        expected = pl.when(by_age).then(own).otherwise(expected_by_rate())
        rows = rows.with_columns(joined.select(expected.alias(name)))
    compared = {f"compared_cases{end}": f"cases{end}" for end in ("", "_least", "_most")}
    return rows.with_columns(
        pl.when(pl.col("expected") > 0).then(pl.col(*pools)),
        *(pl.when(by_age).then(own).otherwise(value).alias(own) for own, value in compared.items()),
    )


def _unlike(rows: pl.DataFrame) -> list[str]:
    """What can set a registry apart from the pool, however well it registers."""
    notes: list[str] = []
    lacking = rows.remove("terminations_reported")["registry"].unique().sort().to_list()
    if lacking and rows["terminations_reported"].any():
        note = say(
            "Not like for like: terminations are not all reported by {registries}, which lowers "
            "the conditions that are found before birth.",
            registries=lacking,
        )
        notes.append(note.public())
    if len(years := rows["years"].drop_nulls().unique().sort().to_list()) > 1:
        note = say("Not like for like: the counts cover different years ({years}).", years=years)
        notes.append(note.public())
    return notes


def _table(study: Study, plan: Plan) -> Result | None:
    if not has_lists(study):
        return None
    has_curve = plan.method.rates.name != POOLED
    audited = Audited(study.condition, study.ages, plan.method) if has_curve else None
    settings = AnomalySettings(confidence=plan.method.confidence, audited=audited)
    try:
        table = anomaly_table(study, settings, more=EXTREMES)
    except DataError:  # the rest of the report stands without it
        return None
    return table if table["list"].count() else None


def _released(table: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    is_genetic = (pl.col("system") == GENETIC) | pl.col("condition").is_in(chromosomal_conditions())
    others = pl.when(~is_genetic).then(pl.col("cases") - pl.col("genetic_cases"))
    exact = table.with_columns(other_cases=others)
    rows = plan.gate.counts(exact, _BESIDE_THE_COUNTS, _COUNTS)
    for count, rate in (("cases", "total"), ("other_cases", "other")):
        rows = with_rate(rows, count, pl.col("births") / PER, rate, plan.method.confidence)
    return rows.with_columns(has_prevalence=pl.col("total_most").is_not_null())


def _stillbirths_bounded(rows: pl.DataFrame) -> pl.DataFrame:
    """Five years' stillbirths are given only as what the other figures leave room for.

    Released, their sums in successive reports could fix a year's count: see `recorded`.
    """
    reported = pl.col("stillborn_cases_most").is_not_null()
    others = pl.sum_horizontal("live_cases_least", "terminations_least")
    return rows.with_columns(
        stillborn_cases=pl.lit(None, pl.Float64),
        stillborn_cases_least=pl.when(reported).then(0.0),
        stillborn_cases_most=pl.when(reported).then(pl.col("cases_most") - others),
    )


def _judged(
    rows: pl.DataFrame,
    exact: pl.DataFrame,
    tree: pl.DataFrame,
    plan: Plan,
    expected: tuple[str, str] = ("expected", "expected"),
) -> pl.DataFrame:
    bounds = ("compared_cases_least", "compared_cases_most")
    rows = with_verdicts(rows, ["registry"], plan.method.confidence, bounds, expected)
    lowest = pl.when(pl.col(expected[0]) > 0).then(expected[0])
    rows = rows.with_columns(ratio_most=pl.col(bounds[1]) / lowest)
    if plan.gate.public:
        rows = plan.gate.with_range(rows, exact.select(*_SERIES, *EXTREMES), plan.method)
    else:
        rows = rows.join(exact.select(*_SERIES, *RANGE), _SERIES, "left", maintain_order="left")
    return with_leads(rows.with_columns(firm=FIRM), tree)


def _notes(study: Study, notes: Sequence[str], gate: Gate) -> list[str]:
    audience: Audience = "public" if gate.public else "staff"
    told_already = set(study.notes) - set(UNAPPLIED_RULES.values())
    return [note for note in for_audience(notes, audience) if note not in told_already]

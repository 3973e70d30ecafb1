"""The ratio under every reference curve and loss schedule that applies."""

from collections.abc import Mapping
from itertools import product

import polars as pl

from audit.ascertainment.alternatives import CHOSEN, Alternatives, published_curves
from audit.ascertainment.ratio import NOT_ASSESSABLE, finished, from_counts, ratios, reason_for
from audit.ascertainment.scope import Row, scope_of_methods
from audit.ascertainment.worksheet import Worksheet
from audit.completion.sums import BY_REGISTRY
from audit.reference.catalogue import catalogue
from audit.reference.rates import POOLED
from audit.result import Result
from audit.words import Listed, Sentence, say, say_stored, together

_VERDICTS = {
    "under": say("fewer cases than expected"),
    "consistent": say("consistent with complete registration"),
    "over": say("more cases than expected"),
    NOT_ASSESSABLE: say("not assessable"),
}
UNADJUSTED = say(
    "Rows with no adjustment for natural losses are for comparison, and not counted as methods."
).public()


class Sensitivity(Result):
    """`sentences` has each registry's `sentence` of the summary, fit to translate."""

    sentences: Mapping[str, Sentence]


def sensitivity(sheet: Worksheet) -> Sensitivity:
    """Rows of `ratios` with `rates`, `losses` and `is_chosen`; `tables["summary"]` reads them."""
    chosen, sums = ratios(sheet), sheet.sums(BY_REGISTRY)
    by_counts = pl.when(basis="counts").then(pl.lit(CHOSEN))
    frames = [chosen.with_columns(curve=by_counts, schedule=by_counts, is_chosen=True)]
    if methods := _other_methods(sums):
        others = finished(from_counts(sheet, None, methods), sheet, None, ["curve", "schedule"])
        frames.append(others.with_columns(is_chosen=False))
    rows = pl.concat(frames, how="diagonal_relaxed").sort("registry", maintain_order=True)
    is_method = pl.col("is_chosen") | pl.col("schedule").is_in([CHOSEN, *sums.published[1]])

    notes = list(chosen.notes)
    for curve in published_curves(sheet.study.condition) if len(sheet.periods) else ():
        if curve not in sums.curves:
            note = say("The rates {name} do not cover these ages, so have no row.", name=curve.name)
            notes.append(note.public())
    if len(rows.remove(is_method)):
        notes.append(UNADJUSTED)
    rows = rows.with_columns(
        rates=_named("curve", [curve.name for curve in sums.curves]),
        losses=_named("schedule", [losses.name for losses in sums.schedules]),
    )
    summary, sentences = _summary(sheet, rows.filter(is_method))
    columns = ["registry", "rates", "losses", *chosen.columns[1:], "is_chosen"]
    result = Sensitivity(Result.of(rows.select(columns)))
    result.notes, result.settings, result.tables = notes, sheet.settings, {"summary": summary}
    result.sentences = sentences
    return result


def _other_methods(sums: Alternatives) -> list[tuple[int, int]]:
    """Pooled rates go with total cases, and neither with anything else."""
    curves = [place for place, curve in enumerate(sums.curves) if curve.name != POOLED]
    schedules = [n for n, losses in enumerate(sums.schedules) if not losses.counts_stillbirths]
    return [pair for pair in product(curves, schedules) if pair != (CHOSEN, CHOSEN)]


def _named(column: str, names: list[str]) -> pl.Expr:
    return pl.col(column).replace_strict(dict(enumerate(names)), return_dtype=pl.String)


def _summary(sheet: Worksheet, tried: pl.DataFrame) -> tuple[pl.DataFrame, dict[str, Sentence]]:
    """`survives` is null where there is no other method to try."""
    differs = pl.col("verdict") != pl.col("verdict").first()
    summary = tried.group_by("registry", maintain_order=True).agg(
        pl.col("verdict", "years", "basis", "any_terminations").first(),
        methods=pl.len(),
        differing=differs.sum(),
        other_verdicts=pl.col("verdict").filter(differs).unique().sort(),
        other_rates=pl.col("rates").filter(differs).unique().sort(),
        lowest=pl.min("aoe"),
        highest=pl.max("aoe"),
    )
    testable = (pl.col("methods") > 1) & (pl.col("verdict") != NOT_ASSESSABLE)
    sentences = {row["registry"]: _sentence(sheet, row) for row in summary.iter_rows(named=True)}
    table = summary.select(
        "registry",
        "verdict",
        pl.when(testable).then(pl.col("differing") == 0).alias("survives"),
        pl.col("other_verdicts").list.join(", "),
        "lowest",
        "highest",
        sentence=pl.Series(list(map(str, sentences.values())), dtype=pl.String),
    )
    return table, sentences


def _sentence(sheet: Worksheet, row: Row) -> Sentence:
    if row["verdict"] == NOT_ASSESSABLE:
        return together(say("There is no verdict to test."), reason_for(sheet, row["registry"]))
    if row["basis"] == "summaries":
        return say("A summary cannot be worked out again by another method.")
    if row["methods"] == 1:
        return say("There is no other published method for this condition.")
    verdict = _VERDICTS[row["verdict"]]
    extent = say(
        "The ratio runs from {lowest:.2f} to {highest:.2f} ({scope}).",
        lowest=row["lowest"],
        highest=row["highest"],
        scope=scope_of_methods(sheet, row),
    )
    if not row["differing"]:
        holds = say(
            "The verdict, {verdict}, holds under all {methods} methods.",
            verdict=verdict,
            methods=row["methods"],
        )
        return together(holds, extent)
    changes = say(
        "The verdict, {verdict}, does not hold under {differing} of the {methods} methods: with "
        "the rates of {curves} it can be {others}.",
        verdict=verdict,
        differing=row["differing"],
        methods=row["methods"],
        curves=[_source(name) for name in row["other_rates"]],
        others=Listed([_VERDICTS[other] for other in row["other_verdicts"]], joiner="or"),
    )
    if row["verdict"] == "consistent" and list(row["other_verdicts"]) == ["over"]:
        return together(changes, extent, say("No method finds a shortfall, so this is not a lead."))
    return together(changes, extent)


def _source(name: str) -> str:
    return say_stored(catalogue()[name].source) if name in catalogue() else name

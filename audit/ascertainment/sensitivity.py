"""The ratio under every reference curve and loss schedule that applies."""

from dataclasses import replace

import polars as pl

from audit.ascertainment.method import Method
from audit.ascertainment.ratio import NOT_ASSESSABLE, ratios
from audit.ascertainment.verdicts import range_text
from audit.ascertainment.worksheet import Worksheet, build_worksheet
from audit.completion.counts import complete_counts
from audit.reference.catalogue import catalogue, names_of
from audit.reference.losses import NO_LOSSES, reference_losses
from audit.reference.rates import POOLED, Rates, reference_rates
from audit.result import Note, Result
from audit.text import listed

_VERDICTS = {
    "under": "fewer cases than expected",
    "consistent": "consistent with complete registration",
    "over": "more cases than expected",
}
_IS_METHOD = pl.col("is_chosen") | (pl.col("losses") != NO_LOSSES)
UNADJUSTED = Note(
    "Rows with no adjustment for natural losses are for comparison, and not counted as methods."
)


def sensitivity(sheet: Worksheet) -> Result:
    """Rows of `ratios` with `rates`, `losses` and `is_chosen`; `tables["summary"]` reads them."""
    chosen = ratios(sheet)
    frames = [_labelled(chosen, sheet.method, is_chosen=True)]
    notes = list(chosen.notes)
    condition = sheet.study.condition
    schedules = {name: reference_losses(name, condition) for name in names_of("losses", condition)}
    if sheet.method.rates.name != POOLED:
        schedules = {sheet.method.losses.name: sheet.method.losses, **schedules}
    for rates in _curves(sheet) if len(sheet.periods) else ():
        if rates.missing_ages(sheet.ages):
            notes.append(Note(f"The rates {rates.name} do not cover these ages, so have no row."))
            continue
        counts = complete_counts(sheet.study, sheet.ages, rates)
        for losses in schedules.values():
            if (rates.name, losses.name) != (sheet.method.rates.name, sheet.method.losses.name):
                method = replace(sheet.method, rates=rates, losses=losses)
                rows = ratios(build_worksheet(sheet.study, method, counts)).filter(basis="counts")
                frames.append(_labelled(rows, method, is_chosen=False))
    rows = pl.concat(frames).sort("registry", maintain_order=True)
    if len(rows.filter(~_IS_METHOD)):
        notes.append(UNADJUSTED)
    return Result.of(rows, notes, sheet.settings, {"summary": _summary(rows)})


def _curves(sheet: Worksheet) -> list[Rates]:
    """The chosen curve first. Pooled rates are a check against peers, not a published curve."""
    condition, chosen = sheet.study.condition, sheet.method.rates
    published = {name: reference_rates(name, condition) for name in names_of("rates", condition)}
    return [rates for name, rates in {chosen.name: chosen, **published}.items() if name != POOLED]


def _labelled(rows: pl.DataFrame, method: Method, *, is_chosen: bool) -> pl.DataFrame:
    by_counts = pl.when(basis="counts")
    return rows.select(
        "registry",
        by_counts.then(pl.lit(method.rates.name)).alias("rates"),
        by_counts.then(pl.lit(method.losses.name)).alias("losses"),
        pl.exclude("registry"),
        is_chosen=is_chosen,
    )


def _summary(rows: pl.DataFrame) -> pl.DataFrame:
    """`survives` is null where there is no other method to try."""
    differs = pl.col("verdict") != pl.col("verdict").first()
    tried = rows.filter(_IS_METHOD)
    summary = tried.group_by("registry", maintain_order=True).agg(
        pl.col("verdict", "reason").first(),
        methods=pl.len(),
        differing=differs.sum(),
        other_verdicts=pl.col("verdict").filter(differs).unique().sort(),
        other_rates=pl.col("rates").filter(differs).unique().sort(),
        lowest=pl.min("aoe"),
        highest=pl.max("aoe"),
    )
    testable = (pl.col("methods") > 1) & (pl.col("verdict") != NOT_ASSESSABLE)
    sentences = [_sentence(**row) for row in summary.drop("registry").iter_rows(named=True)]
    return summary.select(
        "registry",
        "verdict",
        pl.when(testable).then(pl.col("differing") == 0).alias("survives"),
        pl.col("other_verdicts").list.join(", "),
        "lowest",
        "highest",
        sentence=pl.Series(sentences, dtype=pl.String),
    )


def _sentence(
    verdict: str,
    reason: str | None,
    methods: int,
    differing: int,
    other_verdicts: list[str],
    other_rates: list[str],
    lowest: float,
    highest: float,
) -> str:
    if verdict == NOT_ASSESSABLE:
        return f"There is no verdict to test. {reason}"
    if methods == 1:
        return "A summary cannot be worked out again by another method."
    ratio = f"the ratio {range_text(lowest, highest)}"
    if not differing:
        return f"The verdict, {_VERDICTS[verdict]}, holds under all {methods} methods: {ratio}."
    others = listed((_VERDICTS.get(other, "not assessable") for other in other_verdicts), 3, "or")
    curves = (catalogue()[name].source if name in catalogue() else name for name in other_rates)
    return (
        f"The verdict, {_VERDICTS[verdict]}, does not hold under {differing} of the {methods} "
        f"methods: with the rates of {listed(curves)} it can be {others}, and {ratio}."
    )

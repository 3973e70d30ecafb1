"""Periods known only in total, which stand in where a registry has no counts by age."""

import polars as pl

from audit.ascertainment.method import Method
from audit.ascertainment.reduction import NO_FIGURE, with_reduction
from audit.completion.counts import Counts
from audit.completion.periods import left_out, undated_beside_dated
from audit.completion.study import Reasons, Study, registries_in
from audit.words import say
from audit.years import periods_text

_UNKNOWN = {
    "terminations_reported": pl.lit(None, pl.Boolean),
    "all_terminations": pl.lit(None, pl.Float64),
}


def usable_summaries(
    study: Study, method: Method, counts: Counts, totals: pl.DataFrame | None
) -> tuple[pl.DataFrame, Reasons, list[str]]:
    """The summaries to use, the registries that still cannot be assessed, and notes.

    `totals` are counts over all ages in the same form. Their `basis` tells them apart.
    """
    stored = study.table("summaries").with_columns(**_UNKNOWN, basis=pl.lit("summaries"))
    if stored.is_empty() and totals is None:
        return stored.with_columns(reduced=False, prevented=0.0), dict(counts.reasons), []
    has_counts = registries_in((counts.periods if totals is None else totals)["registry"].unique())
    selected = stored.filter(study.in_years())
    repeats = undated_beside_dated(~has_counts)
    used = selected.remove(has_counts | repeats)
    notes = [
        *_method_notes(study, method, used),
        *study.note(
            selected.filter(has_counts),
            say("Summaries were left out, since there are counts by age.").public(),
        ),
        *left_out(study, selected.filter(repeats), say("They may be the dated counts over again.")),
        *_cut_by_years(study, stored.join(used, on="registry", how="semi")),
    ]
    if totals is not None:
        used = pl.concat([used, totals.with_columns(basis=pl.lit("totals"))], how="diagonal")

    counted = pl.col("terminations_reported") | (pl.col("all_terminations") > 0)
    used = with_reduction(used, ~counted.fill_null(False), study, method.reduction)
    unknown = used.filter(pl.col("reduction").is_null())
    used = used.drop_nulls("reduction").with_columns(
        expected=pl.col("expected") * (1 - pl.col("reduction")),
        prevented=pl.col("expected") * pl.col("reduction"),
    )
    notes += left_out(study, unknown.join(used, on="registry", how="semi"), NO_FIGURE)
    reasons = counts.reasons | dict.fromkeys(unknown["registry"], NO_FIGURE)
    outside = stored.join(selected, on="registry", how="anti").remove(has_counts)
    reasons |= _outside_years(study, outside)
    assessed = set(used["registry"])
    return used, {name: why for name, why in reasons.items() if name not in assessed}, notes


def _outside_years(study: Study, stored: pl.DataFrame) -> Reasons:
    reason = say("No whole period of its summaries lies in {years}.", years=str(study.years))
    periods = stored.group_by("registry").agg("year_from", "year_to")
    return {
        registry: reason.public().advising(
            f"For --years, they cover: {periods_text(zip(firsts, lasts, strict=True))}."
        )
        for registry, firsts, lasts in periods.iter_rows()
    }


def _cut_by_years(study: Study, stored: pl.DataFrame) -> list[str]:
    if study.years is None:
        return []
    touches = (pl.col("year_from") <= study.years.last) & (pl.col("year_to") >= study.years.first)
    cause = say("The counts are pooled over years outside those selected.")
    return left_out(study, stored.filter(touches, ~study.in_years()), cause)


def _method_notes(study: Study, method: Method, used: pl.DataFrame) -> list[str]:
    sentences = [
        say("Observed and expected cases come from summaries, as given.").advising(
            "--ages, --rates and --losses do not change them."
        )
    ]
    if method.interval == "gamma":
        sentences.append(say("A summary has no case weights, so its interval is the exact one."))
    if method.reduction is not None:
        sentences.append(
            say(
                "Expected cases were lowered by the assumed share of births prevented. That is "
                "right only for summaries that leave out terminations."
            )
        )
    return [note for sentence in sentences for note in study.note(used, sentence.public())]

"""What a reader must know of how the method met the data."""

import polars as pl

from audit.ascertainment.method import Method
from audit.ascertainment.reduction import Reduction
from audit.completion.counts import Counts
from audit.completion.study import Study
from audit.completion.sums import BY_AGE, unadjusted
from audit.dataset import TIMED_TERMINATIONS
from audit.reference.conditions import condition
from audit.reference.losses import NO_LOSSES
from audit.reference.rates import POOLED
from audit.words import Sentence, say, together
from audit.years import before_prenatal_diagnosis


def method_notes(counts: Counts, method: Method, totals: pl.DataFrame | None) -> list[str]:
    """`totals` stand in for the counts' periods, where ages play no part."""
    study = counts.study
    periods = counts.periods
    if totals is not None:
        lacks_any = ~pl.col("terminations_reported") & (pl.col("all_terminations") == 0)
        periods = totals.with_columns(reduced=lacks_any & (method.reduction is not None))
    notes = [*_unreported(study, periods, method.reduction), *_losses(counts, method)]
    if method.rates.name == POOLED:
        pooled = say(
            "Rates are pooled from the selected registries, on total cases with no adjustment for "
            "losses, so a shortfall that they all share does not show."
        )
        notes.append(pooled.public())
    if totals is not None:
        crude = say(
            "There is no curve by maternal age for {condition}, so the ratio does not allow for "
            "the mothers' ages.",
            condition=condition(study.condition).name,
        )
        notes.append(crude.public())
    return notes


def _unreported(study: Study, periods: pl.DataFrame, reduction: Reduction | None) -> list[str]:
    def lacking(rows: pl.DataFrame) -> Sentence:
        years = study.years_of(rows)
        if rows["all_terminations"].sum() > 0:
            return say("Terminations are not reported for every year of {years}.", years=years)
        if len(rows) < len(periods):
            return say("Terminations are not reported for {years}.", years=years)
        return say("Terminations are not reported.")

    mixed = periods.filter(
        ~pl.col("terminations_reported"), ~pl.col("reduced"), ~before_prenatal_diagnosis()
    )
    consequence = say(
        "The ratio therefore mixes births that the registry missed with births that terminations "
        "prevented."
    )
    note = together(lacking(mixed), consequence).public()
    if reduction is None:
        advice = "If the share prevented is known, give it with --assume-reduction."
        return study.note(mixed, note.advising(advice))
    reduced = periods.filter("reduced")
    unapplied = say(
        "The assumed reduction was not applied to years that report terminations, since those are "
        "already counted."
    )
    return [
        *study.note(mixed, note),
        *study.note(reduced, together(lacking(reduced), _lowered(reduction)).public()),
        *study.note(periods.remove("reduced"), unapplied.public()),
    ]


def _lowered(reduction: Reduction) -> Sentence:
    if reduction.yearly:
        return say(
            "Expected cases were lowered by each year's figure for the share of births prevented; "
            "the ratio is only as good as those figures."
        )
    if reduction.leeway:
        return say(
            "Expected cases were lowered by {middle:.1%}, the middle of the {low:.1%} to "
            "{high:.1%} of births assumed to be prevented; the range takes in both ends.",
            middle=reduction.middle,
            low=reduction.low,
            high=reduction.high,
        )
    return say(
        "Expected cases were lowered by the {share:.1%} of births assumed to be prevented; the "
        "ratio is only as good as that figure.",
        share=reduction.middle,
    )


def _losses(counts: Counts, method: Method) -> list[str]:
    study, losses = counts.study, method.losses
    known = condition(study.condition)
    if losses.name == NO_LOSSES and known.losses is None and method.rates.name != POOLED:
        unadjusted_note = say(
            "There is no table of natural losses for {condition}, so each termination counts as "
            "one live birth, which makes the ratio too high.",
            condition=known.name,
        )
        return study.note(counts.periods.filter("terminations_reported"), unadjusted_note.public())
    youngest, oldest = losses.table["age"][0], losses.table["age"][-1]
    if youngest <= counts.ages.first and counts.ages.last <= oldest:
        return []
    beyond = unadjusted(counts, BY_AGE).filter(
        ~pl.col("age_from").is_between(youngest, oldest), pl.sum_horizontal(TIMED_TERMINATIONS) > 0
    )
    note = say(
        "The losses {name} cover ages {ages}; outside them, the end values were used.",
        name=losses.name,
        ages=f"{youngest}-{oldest}",
    )
    return study.note(beyond, note)

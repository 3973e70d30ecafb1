"""Which built-in survival curve lies closer to a user's counts."""

import polars as pl
import scipy

from audit.dataset import PERIOD
from audit.prevalence.inputs.notes import Remark, caution, detail
from audit.prevalence.people.validation.summary import FIRST_AGE_WELL_COUNTED
from audit.words import Sentence, say

# A smaller difference in deviance is a likelihood ratio of under about 7 to 1.
_CLEAR_DIFFERENCE = 4
FITS = pl.Schema(
    {
        "registry": pl.String(),
        "measure": pl.String(),
        "curve": pl.String(),
        "counted": pl.Float64(),
        "modelled": pl.Float64(),
        "ratio": pl.Float64(),
        "groups": pl.Int64(),
        "groups_within": pl.Int64(),
        "deviance": pl.Float64(),
        "fits_better": pl.Boolean(),
    }
)


def curve_fits(groups: list[pl.DataFrame]) -> tuple[pl.DataFrame, list[Remark]]:
    """The Poisson deviance of one registry's age groups under each `curve`, from age 5 if any are.

    Records of deaths are taken to be incomplete, so only their pattern over ages counts.
    """
    if not groups:
        return FITS.to_frame(), []
    older = pl.col("age_from") >= FIRST_AGE_WELL_COUNTED
    rows = pl.concat(groups).filter(pl.col("modelled") > 0)
    rows = rows.filter(older | ~older.any().over("measure"))
    of_deaths = pl.col("measure") == "deaths"
    recorded = (pl.sum("counted") / pl.sum("modelled")).over(*PERIOD, "measure", "curve")
    expected = rows.select(pl.col("modelled") * pl.when(of_deaths).then(recorded).otherwise(1))
    gaps = scipy.special.kl_div(rows["counted"].to_numpy(), expected.to_series().to_numpy())
    # Counts of people in several years are mostly of the same people, so they weigh as one.
    periods = pl.struct(PERIOD).n_unique().over("measure")
    weight = pl.when(of_deaths).then(1).otherwise(1 / periods)
    fits = (
        rows.with_columns(deviance=pl.Series(2 * gaps))
        .with_columns(pl.col("counted", "modelled", "deviance") * weight)
        .group_by("registry", "measure", "curve", maintain_order=True)
        .agg(
            pl.sum("counted", "modelled", "deviance"),
            groups=pl.len(),
            groups_within=pl.sum("within"),
        )
    )
    lead = pl.max("deviance").over("measure") - pl.col("deviance")
    fits = fits.with_columns(
        ratio=pl.col("counted") / pl.col("modelled"), fits_better=lead >= _CLEAR_DIFFERENCE
    )
    remarks = _verdicts(fits)
    if "people" in fits["measure"]:
        remarks.append(
            detail(say("Counts that miss people favour the lower curve.").for_operator())
        )
    return fits.select(FITS.names()).cast(FITS), remarks


def _verdicts(fits: pl.DataFrame) -> list[Remark]:
    """One for people and deaths together, where they agree.

    Deaths are taken to be incomplete, so only people can lie too far from both curves.
    """
    mostly_outside = (pl.col("measure") == "people") & (
        2 * pl.col("groups_within") < pl.col("groups")
    )
    winners = fits.group_by("measure", maintain_order=True).agg(
        better=pl.col("curve").filter("fits_better").first(), both_poor=mostly_outside.all()
    )
    alike = winners.group_by("better", "both_poor", maintain_order=True).agg("measure")
    return [caution(_verdict(*row).for_operator()) for row in alike.rows()]


def _verdict(better: str | None, both_poor: bool, measures: list[str]) -> Sentence:
    if both_poor and better is None:
        return say("Neither survival curve fits the counts of people well.")
    if both_poor:
        return say(
            "The survival curve {curve} fits the counts of people better, but neither fits well.",
            curve=better,
        )
    if better is None:
        return say("The counts of {measures} fit both curves about equally.", measures=measures)
    return say(
        "The survival curve {curve} fits the counts of {measures} better.",
        curve=better,
        measures=measures,
    )

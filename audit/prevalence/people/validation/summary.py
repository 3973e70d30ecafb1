"""The age groups together: totals, correlations, and quartiles of age at death."""

import numpy as np
import polars as pl

from audit.dataset import PERIOD
from audit.prevalence.inputs.own_tables import OLDEST_AGE
from audit.stats.intervals import Floats
from audit.years import with_year

GROUP = [*PERIOD, "measure"]
# Young children enrol late, and their deaths are more often put down to the condition.
FIRST_AGE_WELL_COUNTED = 5
# Counts of deaths that stop short of this age leave too many out for quartiles.
_OLD_AGE = 79
_FEWEST_BANDS = 3
_QUARTILES = {"q1": 0.25, "median": 0.5, "q3": 0.75}
_SIDES = ("counted", "modelled")
# The supplement averages five years, and three at each end of the series.
_YEARS_EITHER_SIDE = 2
_FEWEST_YEARS = 3


def summary(bands: pl.DataFrame) -> pl.DataFrame:
    """A row for each registry, period and measure."""
    rows = pl.concat(_totals(group) for _, group in bands.group_by(GROUP, maintain_order=True))
    rows = with_year(_with_running_means(rows))
    rows = rows.with_columns(ratio=pl.col("counted") / pl.col("modelled"))
    leading = ["registry", "year", "measure", "counted", "modelled", "ratio"]
    return rows.select(*leading, pl.exclude(*leading, *PERIOD))


def _totals(group: pl.DataFrame) -> pl.DataFrame:
    counted, modelled = group["counted"].to_numpy(), group["modelled"].to_numpy()
    first, last = group["age_from"].to_numpy(), group["age_to"].to_numpy()
    older = first >= FIRST_AGE_WELL_COUNTED
    figures = {
        "counted": counted.sum(),
        "modelled": modelled.sum(),
        "r": _correlation(counted, modelled),
        "r_from_age_5": _correlation(counted[older], modelled[older]),
    }
    of_deaths = group["measure"][0] == "deaths"
    for side, values in zip(_SIDES, (counted, modelled), strict=True):
        for name, share in _QUARTILES.items():
            age = _age_quantile(first, last, values, share) if of_deaths else np.nan
            figures[f"{side}_age_{name}"] = age
    # A band such as 0-9 cannot be cut at 5.
    can_cut = (older | (last < FIRST_AGE_WELL_COUNTED)).all() and modelled[older].sum() > 0
    figures["ratio_from_age_5"] = (
        counted[older].sum() / modelled[older].sum() if can_cut else np.nan
    )
    return group.head(1).select(GROUP).with_columns(**figures)


def _with_running_means(rows: pl.DataFrame) -> pl.DataFrame:
    """Over single years of deaths. A mean is unknown if any quartile in its window is."""
    names = [f"{side}_age_{name}" for side in _SIDES for name in _QUARTILES]
    yearly = rows.filter(pl.col("year_from") == pl.col("year_to"), measure="deaths")
    neighbours = yearly.select("registry", *names, other_year="year_from")
    means = (
        yearly.select(GROUP)
        .join(neighbours, on="registry")
        .filter((pl.col("other_year") - pl.col("year_from")).abs() <= _YEARS_EITHER_SIDE)
        .group_by(GROUP)
        .agg(
            pl.when(pl.len() >= _FEWEST_YEARS).then(pl.mean(n)).alias(f"{n}_running") for n in names
        )
    )
    return rows.join(means, on=GROUP, how="left", maintain_order="left")


def _correlation(counted: Floats, modelled: Floats) -> float:
    if len(counted) < _FEWEST_BANDS or not (np.ptp(counted) > 0 and np.ptp(modelled) > 0):
        return np.nan
    return float(np.corrcoef(counted, modelled)[0, 1])


def _age_quantile(first: Floats, last: Floats, deaths: Floats, share: float) -> float:
    """Deaths fall evenly within a band. Unknown in an open band, or if some ages have no row."""
    whole = first[0] == 0 and last[-1] >= _OLD_AGE and (first[1:] == last[:-1] + 1).all()
    if not (whole and deaths.sum() > 0):
        return np.nan
    reached, wanted = np.cumsum(deaths), share * deaths.sum()
    band = int(np.searchsorted(reached, wanted))
    if last[band] == OLDEST_AGE:
        return np.nan
    inside = 1 - (reached[band] - wanted) / deaths[band]
    return float(first[band] + inside * (last[band] + 1 - first[band]))

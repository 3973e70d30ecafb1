"""A made-up registry as an array of cases, and the sums that its public reports release.

The sums are plain arithmetic here, so they do not lean on the code that they test.
"""

import csv

import numpy as np
import polars as pl

from audit.resources import REFERENCE

AGES = np.arange(17, 47)
OUTCOMES = ("live_cases", "stillborn_cases", "terminations_early", "terminations_late")
BANDS = {
    "<20": (0, 19),
    "20–24": (20, 24),
    "25–29": (25, 29),
    "30–34": (30, 34),
    "35–39": (35, 39),
    "40+": (40, 99),
}
_MOTHERS = np.exp(-(((AGES - 31) / 5.5) ** 2) / 2)
_CHANCE = 1 / (1 + np.exp(7.330 - 4.211 / (1 + np.exp(-0.282 * (AGES - 37.23)))))  # Morris 2002


def _loss_schedules():
    with (REFERENCE / "t21_by_age.csv").open() as file:
        rows = {int(row["maternal_age"]): row for row in csv.DictReader(file)}
    columns = ("loss_from_cvs_percent", "loss_from_amniocentesis_percent")
    savva = [[float(rows[min(max(age, 25), 44)][name]) / 100 for name in columns] for age in AGES]
    de_graaf = [[0.34, 0.27] if age >= 35 else [0.25, 0.20] for age in AGES]
    return np.array([savva, de_graaf, [[0.3, 0.3]] * len(AGES)])


_AUDITED = ((AGES >= 25) & (AGES <= 44))[:, None]
# By schedule, age and outcome: what a case adds to the adjusted count. The first is the default.
WEIGHTS = np.array(
    [
        np.c_[np.ones(len(AGES)), np.zeros(len(AGES)), 1 - lost] * _AUDITED
        for lost in _loss_schedules()
    ]
)


def births_for(cases_a_year):
    return np.ceil(_MOTHERS * cases_a_year / (_MOTHERS @ _CHANCE) / 1.3).astype(int)


def drawn(random, births, years, found=1.0):
    """Cases by year, age and outcome."""
    means = np.outer(births * _CHANCE * 1.3 * found, [0.4, 0.05, 0.25, 0.3])
    return random.poisson(means, (years, *means.shape))


def as_frame(cases, births, last_year=2024, registry="Isle"):
    years = np.arange(last_year - len(cases) + 1, last_year + 1)
    columns = {"year": np.repeat(years, len(AGES)), "maternal_age": np.tile(AGES, len(years))}
    counts = dict(zip(OUTCOMES, cases.reshape(-1, len(OUTCOMES)).T, strict=True))
    frame = pl.DataFrame({**columns, "births": np.tile(births, len(years)), **counts})
    return frame.with_columns(registry=pl.lit(registry))


def _picking(ages=(0, 99), outcomes=range(4)):
    return np.outer((ages[0] <= AGES) & (ages[1] >= AGES), np.isin(range(4), outcomes)).astype(
        float
    )


BY_OUTCOME = {
    "All cases": _picking(),
    "Live births": _picking(outcomes=[0]),
    "Stillbirths": _picking(outcomes=[1]),
    "Terminations": _picking(outcomes=[2, 3]),
}
BY_BAND = {name: _picking(ages) for name, ages in BANDS.items()}


def over(years, first, last, pickings):
    """A row for each of `pickings`, which sums the flattened cases over these years."""
    in_span = np.isin(range(years), range(first, last + 1))
    return np.array([np.multiply.outer(in_span, picking).ravel() for picking in pickings])


def rounded(sums, multiple=5):
    """To the nearest multiple, halves up; with 0 and the first multiple alike."""
    return np.maximum(np.floor(np.round(sums, 6) / multiple + 0.5), 1) * multiple

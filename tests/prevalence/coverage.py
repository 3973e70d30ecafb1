"""How often the limits of `prevalence births` hold the number born, in simulated registries.

For the figures in the docs: python -m tests.prevalence.coverage
"""

import numpy as np

from audit.prevalence.births import BirthsSettings, modelled_births
from tests.prevalence.builders import NATURAL, births, cases, figures, study

YEARS = range(1970, 2170)
DESIGNS = ("terminations", "every other year", "five years pooled", "prenatal_diagnoses", "region")


def coverage(design, reduction, scale, seed):
    """The share of one registry's rows, over 200 years, whose limits hold the number born."""
    random = np.random.default_rng(seed)
    mean, count = NATURAL * scale, len(YEARS)
    born = random.poisson(mean * (1 - reduction), count)
    ended = random.poisson(mean * reduction / 0.73, count)
    data, settings = births(YEARS, scale), BirthsSettings()
    if design == "prenatal_diagnoses":
        continued = random.binomial(born, min(ended.mean() / 0.92 * 0.058 / born.mean(), 1))
        lost = random.poisson(mean * reduction / 0.73 / 0.92 * 0.022, count)
        for year, diagnoses in zip(YEARS, ended + continued + lost, strict=True):
            data += figures(year, prenatal_diagnoses=float(diagnoses))
    elif design == "region":
        data, settings = (
            data + births(YEARS, scale / 2, registry="B"),
            BirthsSettings(pool_regions=True),
        )
        for year in YEARS:
            counted = random.poisson(mean * (1 - reduction) / 2)
            data += cases(year, registry="B", live_cases=float(counted))
    else:
        for year in YEARS[:: 2 if design == "every other year" else 1]:
            data += cases(year, terminations=float(ended[year - YEARS[0]]))
    if design == "five years pooled":
        data = [row for row in data if row[0] != "births"]
        data += births([(year, year + 4) for year in YEARS[::5]], 5 * scale)
        born = born.reshape(-1, 5).sum(axis=1)
    rows = modelled_births(study(data), settings).filter(registry="A")
    return ((rows["actual_lower"] <= born) & (rows["actual_upper"] >= born)).mean()


if __name__ == "__main__":
    for design in DESIGNS:
        for reduction, scale in ((0.3, 0.2), (0.3, 10), (0.7, 1), (0.7, 10)):
            share = np.mean([coverage(design, reduction, scale, seed) for seed in range(50)])
            print(f"{design:20} reduction {reduction}, {scale * 1e5:9,.0f} births: {share:.1%}")

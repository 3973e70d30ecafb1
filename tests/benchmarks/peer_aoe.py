"""The yearly ratios with pandas and PHStatsMethods: python peer_aoe.py COUNTS.csv BY_AGE.csv"""

import sys

import pandas as pd
from PHStatsMethods import ph_ISRatio

counts = pd.read_csv(sys.argv[1]).merge(pd.read_csv(sys.argv[2]), on="maternal_age")
counts["observed"] = (
    counts["live_cases"]
    + counts["terminations_early"] * (1 - counts["loss_from_cvs_percent"] / 100)
    + counts["terminations_late"] * (1 - counts["loss_from_amniocentesis_percent"] / 100)
)
counts["per"] = 1000
ratios = ph_ISRatio(
    counts, "observed", "births", "live_births_per_1000", "per", ["registry", "year"]
)
ratios.to_csv(sys.stdout, index=False)

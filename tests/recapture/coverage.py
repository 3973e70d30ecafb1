"""`make recapture-limits`: how often capture-recapture's limits hold the true total."""

import polars as pl

import audit

THREE = {"register": 0.7, "lab": 0.6, "hospital": 0.5}
TWO = {"register": 0.7, "lab": 0.6}
DEPENDENT = {"register*lab": 3}
SCENARIOS = {
    "three independent": (THREE, None),
    "two dependent of three": (THREE, DEPENDENT),
    "two independent": (TWO, None),
    "two dependent, and no third": (TWO, DEPENDENT),
}


def covered(sources, dependence, registries, births, seed=1):
    """The shares of registries whose `range` and `interval` hold the truth, and their size.

    One with no estimate counts as a miss. A range with no upper end holds what is above its lower.
    """
    data = audit.simulate(
        sources=sources, dependence=dependence, registries=registries, births=births, seed=seed
    )
    truth = data.tables["truth"].select("registry", truth="total")
    true = pl.col("truth")
    in_range = true.is_between("range_lower", pl.col("range_upper").fill_null(float("inf")))
    figures = audit.recapture(pl.DataFrame(data)).join(truth, on="registry")
    return figures.select(
        cases=true.mean(),
        range=in_range.fill_null(False).mean(),
        interval=true.is_between("lower", "upper").fill_null(False).mean(),
        open_range=pl.col("range_upper").is_null().mean(),
    ).row(0, named=True)


if __name__ == "__main__":
    for name, scenario in SCENARIOS.items():
        for births in (10_000, 100_000):
            found = covered(*scenario, 1000, births)
            print(
                f"{name:28} {found['cases']:6,.0f} cases   range {found['range']:6.1%}   interval "
                f"{found['interval']:6.1%}   no upper end {found['open_range']:5.1%}",
                flush=True,
            )

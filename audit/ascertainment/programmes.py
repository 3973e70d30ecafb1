"""The 32 programmes of Leoncini 2010, as rows to set a user's registries among."""

import polars as pl

from audit.ascertainment.ratio import with_ratio
from audit.ascertainment.worksheet import Worksheet
from audit.errors import OptionError
from audit.names import name_key
from audit.reference.catalogue import catalogue

PUBLISHED_MARK = " (published)"


def published_programmes(sheet: Worksheet) -> pl.DataFrame:
    """Rows like those of `ratios`. A name that one of the user's registries has too is marked."""
    if sheet.study.condition != "t21":
        raise OptionError("--benchmark has published figures for Down syndrome only.")
    printed = catalogue()["programmes-printed"].read().select("registry", "terminations")
    rows = catalogue()["programmes"].read().join(printed, on="registry").sort("registry")
    taken = set(map(name_key, sheet.study.registries))
    sums = rows.select(
        pl.Series(
            "registry", [n + PUBLISHED_MARK * (name_key(n) in taken) for n in rows["registry"]]
        ),
        pl.col("births", "cases", "observed", "expected").cast(pl.Float64),
        variance=pl.col("observed").cast(pl.Float64),
        years=pl.col("year").cast(pl.String),
        # Where the law permits none, there are none to report.
        terminations_reported=pl.col("terminations") != "not_reported",
        basis=pl.lit("published"),
        published=True,
    )
    return with_ratio(sums, sheet.method).drop("variance")

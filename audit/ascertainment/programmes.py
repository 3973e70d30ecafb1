"""A condition's published programmes, as rows to set a user's registries among."""

import polars as pl

from audit.ascertainment.ratio import with_ratio
from audit.ascertainment.worksheet import Worksheet
from audit.errors import OptionError
from audit.names import name_key
from audit.reference.catalogue import catalogue
from audit.reference.conditions import condition, conditions
from audit.text import listed

PUBLISHED_MARK = " (published)"


def published_programmes(sheet: Worksheet) -> pl.DataFrame:
    """Rows like those of `ratios`. A name that one of the user's registries has too is marked."""
    table = condition(sheet.study.condition).programmes
    if table is None:
        covered = listed(known.name for known in conditions().values() if known.programmes)
        raise OptionError(f"--benchmark has published figures for {covered} only.")
    rows = catalogue()[table].read().sort("registry")
    if printed := catalogue().get(f"{table}-printed"):
        reporting = printed.read().select("registry", "terminations")
        rows = rows.join(reporting, on="registry", maintain_order="left")
    else:
        rows = rows.with_columns(terminations=pl.lit(None, pl.String))
    taken = set(map(name_key, sheet.study.registries))
    names = [
        name + PUBLISHED_MARK if name_key(name) in taken else name for name in rows["registry"]
    ]
    sums = rows.select(
        pl.Series("registry", names),
        pl.col("births", "cases", "observed", "expected").cast(pl.Float64),
        variance=pl.col("observed").cast(pl.Float64),
        years=pl.col("year").cast(pl.String),
        # Where the law permits none, there are none to report.
        terminations_reported=pl.col("terminations") != "not_reported",
        basis=pl.lit("published"),
        published=True,
    )
    return with_ratio(sums, sheet.method).drop("variance")

"""Simulated inputs for the benchmarks: python make_data.py FOLDER"""

import sys
from pathlib import Path

import numpy as np
import polars as pl

import audit

RECORDS = 4_000_000


def birth_records():
    random = np.random.default_rng(1)
    return pl.DataFrame(
        {
            "registry": pl.Series(random.integers(1, 11, RECORDS)).cast(pl.String),
            "year": random.integers(2015, 2025, RECORDS),
            "maternal_age": random.normal(30, 5.3, RECORDS).clip(14, 50).astype(int),
            "outcome": pl.repeat("live", RECORDS, eager=True),
            "gestation_weeks": random.integers(34, 43, RECORDS),
            "diagnosis": random.random(RECORDS),
        }
    ).with_columns(
        registry="Simulated " + pl.col("registry"),
        diagnosis=pl.when(pl.col("diagnosis") < 0.0015).then(pl.lit("Q90.0")),
    )


def with_ids_and_dates(records):
    days = pl.Series(np.random.default_rng(2).integers(0, 365, RECORDS))
    born = pl.date("year", 1, 1) + pl.duration(days=days)
    return records.with_row_index("id").with_columns(date_of_birth=born).drop("year")


folder = Path(sys.argv[1])
records = birth_records()
records.write_csv(folder / "records.csv")
with_ids_and_dates(records).write_csv(folder / "dated.csv")
audit.simulate(folder / "1000.csv", registries=1000, years="1995-2024")
audit.simulate(folder / "100.csv", registries=100, years="1995-2024")
audit.simulate(folder / "32.csv", registries=32)
audit.simulate(folder / "one.csv")
audit.simulate(folder / "century.csv", years="1925-2024")

"""Every anomaly: classifying a million case records, and the table of a large network."""

from tests.benchmarks.workbench import SMALL_AOE, Row, simulate, table

BY_LIST = ("--conditions", "eurocat")
GROUP_BY = """
import duckdb
counts = duckdb.sql('''
    SELECT registry, year, code, count(*) AS cases
    FROM (UNPIVOT 'coded-1000000.csv' ON COLUMNS('diagnosis') INTO NAME position VALUE code)
    GROUP BY ALL
''')
print(counts.aggregate("sum(cases)").fetchall())
"""


def coded_records(folder):
    """Eight codes each, drawn evenly from 1,000, so that hardly any two records are alike."""
    import numpy as np
    import polars as pl

    random = np.random.default_rng(1)
    codes = pl.Series([f"Q{number // 10:02}.{number % 10}" for number in range(1000)])
    outcomes = pl.Series(["live birth"] * 7 + ["termination"] * 2 + ["stillbirth"])
    for size in (100_000, 1_000_000):
        outcome = outcomes.gather(random.integers(10, size=size))
        records = {
            "case_id": np.arange(size),
            "registry": "Simulated "
            + pl.Series(random.integers(size // 100_000, size=size)).cast(str),
            "year": random.integers(2005, 2025, size),
            "maternal_age": random.integers(16, 46, size),
            "outcome": outcome,
            "gestation_weeks": np.where(outcome == "termination", 12, 30)
            + random.integers(11, size=size),
            **{
                f"diagnosis_{n}": codes.gather(random.integers(1000, size=size))
                for n in range(1, 9)
            },
        }
        pl.DataFrame(records).write_csv(folder / f"coded-{size}.csv")


def networks(folder):
    for registries in ("5", "50"):
        size = "--registries", registries, "--years", "1985-2024", "--births", "20000"
        simulate(folder / f"network-{registries}.csv", *BY_LIST, *size)


def rows(bench):
    million = bench.load("coded-1000000", *BY_LIST)
    yield Row(
        "classify",
        "load, a million cases with eight codes",
        million,
        bench.python(GROUP_BY),
        4,
        lambda _: 1000,
        inputs=[coded_records],
    )
    yield Row(
        "scale-classify",
        "load, a million against 100,000 cases",
        million,
        bench.load("coded-100000", *BY_LIST),
        12,
        inputs=[coded_records],
    )
    few, many = (
        bench.stored(f"network-{n}", "anomalies", loading=[f"network-{n}-births.csv", *BY_LIST])
        for n in (5, 50)
    )
    yield Row(
        "anomalies",
        "anomalies, 50 registries and 40 years",
        many,
        SMALL_AOE,
        3,
        agree=lambda ours, _: len(table(ours)) == 50 * 84,
        inputs=[networks],
    )
    yield Row(
        "scale-anomalies", "anomalies, 50 against 5 registries", many, few, 12, inputs=[networks]
    )

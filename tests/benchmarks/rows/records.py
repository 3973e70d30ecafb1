"""Loading four million birth records."""

from functools import partial

from tests.benchmarks.workbench import Row, table

RECORDS = 4_000_000
GROUP_BY = """import duckdb
rows = duckdb.sql('''SELECT registry, {year}, maternal_age, count(*), count(diagnosis)
    FROM '{name}.csv' GROUP BY ALL''').fetchall()
print(sum(row[3] for row in rows), sum(row[4] for row in rows))"""


def birth_records(folder):
    import numpy as np
    import polars as pl

    random = np.random.default_rng(1)
    records = pl.DataFrame(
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
    records.write_csv(folder / "records.csv")
    days = pl.Series(np.random.default_rng(2).integers(0, 365, RECORDS))
    born = pl.date("year", 1, 1) + pl.duration(days=days)
    dated = records.with_row_index("id").with_columns(date_of_birth=born).drop("year")
    dated.write_csv(folder / "dated.csv")


def same_totals(bench, name, _, theirs):
    status = table(bench.output_of(bench.stored(name, "status")))
    totals = [
        sum(float(row["total"]) for row in status if row["measure"] == measure)
        for measure in ("births", "live_cases")
    ]
    return totals == [float(total) for total in theirs.split()]


def rows(bench):
    for name, work, year, most in (
        ("records", "load, 4 million records", "year", 2.0),
        ("dated", "the same, with ids and dates", "year(date_of_birth)", 2.2),
    ):
        yield Row(
            name,
            work,
            bench.load(name, "--records", "births"),
            bench.python(GROUP_BY.format(name=name, year=year)),
            most,
            lambda _: 1000,
            partial(same_totals, bench, name),
            [birth_records],
        )

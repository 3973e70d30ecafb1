"""The ratio, the checks and the comparison: from one registry to a thousand."""

import math

from tests.benchmarks.measure import Side
from tests.benchmarks.workbench import HERE, REFERENCE, SMALL_AOE, Row, simulate, table

ONE_OF_THEM = "Simulated registry 0500"


def a_thousand(folder):
    simulate(folder / "1000.csv", "--registries", "1000", "--years", "1995-2024")
    header, *lines = (folder / "1000.csv").read_text(encoding="utf-8").splitlines(keepends=True)
    own = [line for line in lines if line.startswith(ONE_OF_THEM)]
    (folder / "1.csv").write_text("".join([header, *own]), encoding="utf-8")


def a_hundred(folder):
    simulate(folder / "100.csv", "--registries", "100", "--years", "1995-2024")


def same_numbers(keys, fields, tolerance):
    """`fields` maps our names to the other side's."""

    def close(one, other):
        return one == other or math.isclose(float(one), float(other), rel_tol=tolerance)

    def agree(ours, theirs):
        ours, theirs = (
            {tuple(row[key] for key in keys): row for row in table(text)} for text in (ours, theirs)
        )
        return len(theirs) > 0 and all(
            close(ours[key][name], row[other])
            for key, row in theirs.items()
            for name, other in fields.items()
        )

    return agree


def rows(bench):
    yield Row("help", "--help", bench.audit("--help"), bench.python("import click"), 2.0)
    imports = bench.python("import duckdb, polars, numpy, scipy.special, click")
    yield Row("small", "aoe, worked example", SMALL_AOE, imports, 1.3)

    by_year = "aoe", "1000.csv", "--by", "year", "--format", "csv"
    # The peer's limits are Byar's, which at these counts match the exact ones to 1 in 10,000.
    peers = {"aoe": "Value", "lower": "lower_95_ci", "upper": "upper_95_ci"}
    yield Row(
        "large",
        "aoe --by year, 1,050,000 rows: pandas",
        bench.audit(*by_year),
        Side([[bench.peer, HERE / "peer_aoe.py", "1000.csv", REFERENCE / "t21_by_age.csv"]]),
        0.25,
        lambda other: 1.5 * other.megabytes,
        same_numbers(["registry", "year"], peers, 1e-4),
        [a_thousand],
    )
    limits = {name: name for name in ("aoe", "lower", "upper")}
    yield Row(
        "large-released",
        "aoe --by year, 1,050,000 rows: 46898cc",
        bench.audit(*by_year),
        bench.audit(*by_year, released=True),
        0.75,
        agree=same_numbers(["registry", "year"], limits, 1e-9),
        inputs=[a_thousand],
    )
    yield Row(
        "check",
        "check, 1,000 registries: 46898cc",
        bench.stored("1000", "check"),
        bench.stored("1000", "check", released=True),
        0.5,
        agree=same_numbers(["registry", "check"], {"p_value": "p_value"}, 1e-6),
        inputs=[a_thousand],
    )
    yield Row(
        "one-of-many",
        "aoe, one registry of 1,000: it alone",
        bench.stored("1000", "aoe", "--registry", ONE_OF_THEM),
        bench.stored("1", "aoe", "--registry", ONE_OF_THEM),
        1.2,
        agree=same_numbers(["registry"], limits, 1e-12),
        inputs=[a_thousand],
    )
    for command in ("load", "aoe", "check", "compare"):
        many, fewer = (
            bench.load(name) if command == "load" else bench.stored(name, command)
            for name in ("1000", "100")
        )
        yield Row(
            f"scale-{command}",
            f"{command}, 1,000 against 100 registries",
            many,
            fewer,
            12,
            lambda other: 10 * other.megabytes,
            inputs=[a_thousand, a_hundred],
        )

"""The model of people alive."""

from tests.benchmarks.workbench import SMALL_AOE, Row, simulate


def a_century(folder):
    simulate(folder / "century.csv", "--years", "1925-2024")


def rows(bench):
    yield Row(
        "century",
        "population, a century",
        bench.audit("prevalence", "population", "century.csv"),
        SMALL_AOE,
        5,
        lambda _: 1000,
        inputs=[a_century],
    )

"""Capture-recapture with five sources: 1,024 models, each with its limits."""

from tests.benchmarks.workbench import ROOT, SMALL_AOE, Row

TABLE = ROOT / "docs" / "examples" / "down_massachusetts.csv"


def rows(bench):
    sources = (f"--source={name}" for name in TABLE.read_text().splitlines()[0].split(",")[:-1])
    yield Row(
        "recapture",
        "recapture, five sources",
        bench.audit("recapture", TABLE, *sources),
        SMALL_AOE,
        2,
        agree=lambda ours, _: "537 of an estimated 635 cases" in ours,
    )

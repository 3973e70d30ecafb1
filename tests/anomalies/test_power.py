"""How often a planted shortfall is found, and a complete registry blamed: `make anomaly-power`."""

import os

import polars as pl
import pytest

import audit

REGISTRIES = int(os.environ.get("REGISTRIES", 20))
# Their benchmarks are 3.3 and 3.97 per 10,000.
PLANTED = {"eurocat": "anencephaly", "nbdpn": "fallot"}


def verdicts(name, **options):
    """Of registries with 300,000 births each, fifty at a time."""
    found = []
    for start in range(0, REGISTRIES, 50):
        size = {"births": 60_000, "years": "2020-2024", "registries": min(50, REGISTRIES - start)}
        records = audit.simulate(
            conditions=name, registry=str(start), seed=start, **size, **options
        )
        found.append(audit.anomalies(records, records.tables["births"], conditions=name))
    return pl.concat(found)


@pytest.mark.parametrize("name", PLANTED)
def test_half_of_one_condition_missed_is_found(name):
    rows = verdicts(name, shortfall={PLANTED[name]: 0.5}).filter(condition=PLANTED[name])
    found = (rows["verdict"] == "under").mean()
    print(f"{name}: half of {PLANTED[name]} missed is found in {found:.1%} of {REGISTRIES}")
    assert found >= 0.95


@pytest.mark.parametrize("name", PLANTED)
def test_complete_registries_are_seldom_blamed(name):
    rows = verdicts(name).drop_nulls("ratio")
    blamed = rows.filter(pl.col("verdict") != "consistent")["registry"].n_unique() / REGISTRIES
    print(f"{name}: {blamed:.1%} of {REGISTRIES} complete registries get a verdict")
    assert blamed <= max(0.07, 3 / REGISTRIES)
    common = rows.filter(pl.col("expected") > 200).group_by("condition").agg(pl.mean("ratio"))
    assert common["ratio"].to_list() == pytest.approx([1] * len(common), abs=0.05)

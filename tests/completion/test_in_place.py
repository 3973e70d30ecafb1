"""Counts stay in DuckDB, and the database is free again whatever happens."""

import duckdb
import polars as pl
import pytest

import audit
from audit.store import current, queries

AGES = 35


@pytest.fixture
def fetched(monkeypatch):
    """The frames that have come out of DuckDB."""
    frames, fetch = [], queries.fetched

    def noted(rows):
        frames.append(fetch(rows))
        return frames[-1]

    for module in (queries, current):
        monkeypatch.setattr(module, "fetched", noted)
    return frames


@pytest.mark.parametrize(
    "analysis",
    [audit.aoe, audit.check, audit.sensitivity, audit.compare, audit.prevalence_observed],
)
def test_only_sums_of_the_selection_are_fetched(fetched, analysis):
    counts = audit.simulate(registries=20, births=9000)
    ageless = counts.head(1).with_columns(maternal_age=pl.lit("unknown"), births=0, live_cases=3)
    audit.load(pl.concat([counts, ageless], how="vertical_relaxed"))
    fetched.clear()
    analysis(registry=counts["registry"][0], years="2015-2017")
    # The longest is the registry's cases by age, which those of unknown age are to follow.
    assert max(map(len, fetched)) == AGES + 1


def test_a_refusal_leaves_the_database_free():
    counts = audit.simulate(births=9000)
    audit.load(counts)
    with pytest.raises(audit.DataError) as refusal:
        audit.aoe(ages="20-44")
    audit.undo(1)
    assert "morris-2002" in str(refusal.value)


def test_an_error_late_in_a_long_result_is_still_duckdbs():
    rows = (
        queries.scratch_database()
        .cursor()
        .sql(
            "SELECT CASE WHEN range < 3000000 THEN range ELSE error('late') END FROM range(3000001)"
        )
    )
    with pytest.raises(duckdb.Error, match="late"):
        queries.fetched(rows)

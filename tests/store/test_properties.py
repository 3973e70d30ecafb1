"""What must not change a result, on random registries with every kind of incomplete data."""

import random

import polars as pl
import pytest

import audit
from tests.support import assert_same

OUTCOMES = [
    "live_cases",
    "stillborn_cases",
    "terminations_early",
    "terminations_late",
    "terminations",
]
TIMED = {"terminations_early", "terminations_late"}
SEEDS = range(6)


def random_counts(seed):
    rng, rows = random.Random(seed), []
    for registry in rng.sample(["Wales", "Île-de-France", "-Nord", "Αθήνα"], 3):
        reported = ["live_cases", *rng.sample(OUTCOMES[1:], rng.randint(0, 4))]
        if TIMED & {*reported}:  # one filled beside the other blank would be a gap
            reported += sorted(TIMED - {*reported})
        for year in rng.choice([[None], ["2001-2005"], ["2019", "2020", "2022"]]):
            bands = ["<25", "25-29", "30-34", "35-39", "40-44", "45+"]
            for age in [*rng.choice([bands, [str(age) for age in range(20, 47)]]), "unknown"]:
                row = {"registry": registry, "year": year, "maternal_age": age}
                row["births"] = rng.randint(500, 9000) + rng.choice([0, 0.125])
                rows.append(row | {name: rng.randint(0, 6) for name in reported})
    schema = dict.fromkeys(["registry", "year", "maternal_age"], pl.String)
    return pl.DataFrame(rows, schema | dict.fromkeys(["births", *OUTCOMES], pl.Float64))


def results(*files, **options):
    return audit.aoe(*files, by="year", **options)


@pytest.mark.parametrize("seed", SEEDS)
def test_row_order_and_splitting_change_nothing(seed):
    counts = random_counts(seed)
    shuffled = counts.sample(fraction=1, shuffle=True, seed=seed)
    cut = random.Random(seed).randrange(1, len(counts))
    assert_same(results(shuffled), results(counts))
    assert_same(results(shuffled[:cut], shuffled[cut:], confirm="separate"), results(counts))
    assert_same(results(counts.drop(OUTCOMES), shuffled.drop("births")), results(counts))


@pytest.mark.parametrize("seed", SEEDS)
def test_export_then_load_changes_nothing(seed, tmp_path):
    figures = pl.DataFrame({"registry": ["Wales"], "year": [2020], "reduction": [0.125]})
    summary = pl.DataFrame(
        {"registry": ["Malta"], "year": [2020], "observed": [6.5], "expected": [1 / 3]}
    )
    audit.load(random_counts(seed), figures, summary, db="a.duckdb")
    audit.export("a.csv", db="a.duckdb")
    audit.load("a.csv", db="b.duckdb")
    audit.export("b.csv", db="b.duckdb")
    assert_same(results(db="b.duckdb"), results(db="a.duckdb"))
    assert (tmp_path / "a.csv").read_text("utf-8") == (tmp_path / "b.csv").read_text("utf-8")
    assert audit.load("a.csv", db="a.duckdb")["load"].item() is None


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_undo_restores_the_earlier_results(seed):
    counts, earlier = random_counts(seed), []
    audit.load(counts)
    for column in ("live_cases", "births", "live_cases"):
        earlier.append(results())
        counts = counts.with_columns(pl.col(column) + 1)
        audit.load(counts.select("registry", "year", "maternal_age", column), replace=True)
        assert_same(results(), results(counts))
    for load in (4, 3, 2):
        audit.undo(load)
        assert_same(results(), earlier.pop())

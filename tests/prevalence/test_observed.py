import polars as pl
from pytest import approx

import audit
from tests.support import PROGRAMMES, WORKED_EXAMPLE, written


def test_all_ages_by_year_and_pooled(tmp_path):
    text = """
        year,maternal_age,births,live_cases,stillborn_cases,terminations
        2020,19,4000,4,0,0
        2020,46,6000,4,2,8
        2020,unknown,0,2,0,0
        2021,30,30000,10,0,10
        """
    rows = audit.prevalence_observed(written(tmp_path, text))
    assert rows["year"].to_list() == ["2020", "2021", "2020-2021"]
    assert rows["total_per_10000"].to_list() == approx([20, 20 / 3, 10])
    first = rows.row(0, named=True)
    # Exact limits for counts of 20 and 10.
    assert (first["total_lower"], first["total_upper"]) == approx((12.2165, 30.8884), abs=5e-5)
    assert (first["live_lower"], first["live_upper"]) == approx((4.7954, 18.3904), abs=5e-5)
    assert (first["live_share"], first["stillborn_share"], first["terminated_share"]) == (
        0.5,
        0.1,
        0.4,
    )


def test_older_motherhood_is_not_read_as_a_rise():
    curve = audit.reference_tables("morris-2002").filter(pl.col("maternal_age").is_in([25, 40]))
    older = pl.DataFrame({"year": [2020, 2021, 2022], "older": [1e4, 2e4, 4e4]})
    births = pl.when(maternal_age=40).then("older").otherwise(1e5 - pl.col("older"))
    counts = older.join(curve, how="cross").select(
        "year", "maternal_age", births=births, live_cases=births * pl.col("rate")
    )
    result = audit.prevalence_observed(counts)
    pooled = result["total_per_10000"][-1]
    assert result["standardised_per_10000"].drop_nulls().to_list() == approx([pooled] * 3)
    trend = result.tables["trend"].row(0, named=True)
    assert trend["crude_lower"] > 0.3
    assert trend["adjusted_change"] == approx(0, abs=1e-9)


def test_a_doubling_each_year():
    counts = pl.DataFrame(
        {
            "year": [2020, 2021, 2022],
            "maternal_age": 30,
            "births": 50_000,
            "live_cases": [25, 50, 100],
        }
    )
    assert audit.prevalence_observed(counts).tables["trend"]["crude_change"].item() == approx(1)


def test_counts_with_no_ages_and_unreported_outcomes(tmp_path):
    row = audit.prevalence_observed(
        written(tmp_path, "year,births,live_cases\n2020,20000,30\n")
    ).row(0, named=True)
    assert (row["total_per_10000"], row["terminations"], row["live_share"]) == (15, None, None)


def test_chosen_ages_and_summaries():
    row = audit.prevalence_observed(WORKED_EXAMPLE, ages="25").row(0, named=True)
    assert row["total_per_10000"] == approx(4 / 5600 * 10_000)
    malta = audit.prevalence_observed(PROGRAMMES, registry="Malta").row(0, named=True)
    assert (malta["total_per_10000"], malta["live_per_10000"]) == (approx(67 / 2.7161), None)


def test_a_column_that_starts_is_not_a_trend():
    counts = pl.DataFrame({"year": range(2015, 2021), "terminations": [None] * 3 + [35] * 3})
    result = audit.prevalence_observed(
        counts.with_columns(maternal_age=38, births=10_000, live_cases=25)
    )
    assert result.tables["trend"]["crude_change"].item() == approx(0, abs=1e-9)

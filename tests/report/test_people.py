"""The section on people alive."""

import polars as pl
import pytest

import audit
from tests.report.reading import text_of

LANGUAGES = {
    "en": ("between {} and {}", "constructs for high-income countries"),
    "es": ("entre {} y {}", "para países de renta alta"),
    "fr": ("entre {} et {}", "pour les pays à revenu élevé"),
}


def registry(first, ages=range(15, 50, 2)):
    rows = [
        (year, f"{age}-{age + 1}", 300, int(age == 37), int(age == 41 and year > 1990))
        for year in range(first, 2025)
        for age in ages
    ]
    columns = ["year", "maternal_age", "births", "live_cases", "terminations"]
    return pl.DataFrame(rows, columns, orient="row").with_columns(
        pl.col("births") // pl.when(pl.col("maternal_age") > "35").then(10).otherwise(1)
    )


@pytest.mark.parametrize("language", LANGUAGES)
def test_it_leads_with_the_range_and_says_where_the_curves_apply(language):
    counts = registry(1970)
    row = audit.prevalence_population(counts, years=2024).row(0, named=True)
    limits = (f"{row[end]:.0f}" for end in ("range_lower", "range_upper"))
    text, (between, countries) = text_of(counts, language=language, years=2024), LANGUAGES[language]
    assert between.format(*limits) in text
    assert countries in text


@pytest.mark.parametrize(
    ("counts", "reason"),
    [
        (registry(2015), "would rest on assumed figures"),
        (registry(1970, range(25, 45, 2)), "leave out some ages of mothers"),
    ],
    ids=["ten years", "ages 25-44"],
)
def test_it_is_left_out_with_the_true_reason(counts, reason):
    text = text_of(counts, years=2024)
    assert reason in text
    assert "were alive at the end of" not in text

"""Years of life lost in the United States in 1970 (Jones 1979)."""

from pytest import approx

import audit


def test_life_expectancy_by_sex():
    result = audit.life_lost()
    assert result["sex"].to_list() == ["male", "female", "both"]
    assert result["life_expectancy"].to_list()[:2] == approx([35.67, 35.54], abs=0.005)


def test_years_lost():
    male, female, both = audit.life_lost()["years_lost_per_100000"]
    assert both == approx(5363.6, abs=0.05)
    # The paper gives each sex per 50,000 births, from life expectancies rounded to 0.1 years.
    assert [male / 2, female / 2, both] == approx([2382.4, 2981.8, 5364.2], rel=0.001)


def test_the_defaults_are_labelled_as_historical():
    assert sum("historical" in note and "1970" in note for note in audit.life_lost().notes) == 3

"""`rates=` and `losses=` as frames."""

import polars as pl
import pytest

import audit
from tests.support import WORKED_EXAMPLE, worked_example

RATES = pl.DataFrame({"maternal_age": ["25-44"], "rate_per_1000": [1.25]})
HALF_LOST = pl.DataFrame({"maternal_age": range(25, 45), "loss_early": 0.5, "loss_late": 0.5})


def test_both():
    ages = worked_example()
    live = sum(age["live_cases"] for age in ages)
    terminated = sum(age["terminations_early"] + age["terminations_late"] for age in ages)
    result = audit.aoe(WORKED_EXAMPLE, rates=RATES, losses=HALF_LOST)
    assert result["expected"].item() == pytest.approx(100_000 * 1.25 / 1000)
    assert result["observed"].item() == pytest.approx(live + terminated / 2)
    assert result.settings["rates"] == "data frame"


def test_a_reference_table_as_it_is_returned():
    curve = audit.reference_tables("morris-2002")
    by_frame, by_name = (audit.aoe(WORKED_EXAMPLE, rates=one) for one in (curve, "morris-2002"))
    assert by_frame["aoe"].item() == pytest.approx(by_name["aoe"].item())


@pytest.mark.parametrize(
    ("frame", "said"),
    [
        (RATES.with_columns(rate_per_1000=-1), 'row 2, column "rate_per_1000"'),
        (RATES.drop("maternal_age"), "needs: maternal_age"),
        (RATES.clear(), "lacks rows"),
        (RATES.with_columns(rate_per_1000=[1.25]), "column of numbers"),
    ],
)
def test_a_faulty_frame(frame, said):
    with pytest.raises(audit.InputError, match=said):
        audit.aoe(WORKED_EXAMPLE, rates=frame)

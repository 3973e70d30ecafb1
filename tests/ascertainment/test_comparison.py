import numpy as np
import polars as pl
import pytest
from pytest import approx

import audit
from tests.support import BRITISH_COLUMBIA, PROGRAMMES, WORKED_EXAMPLE, written


def test_a_point_is_outside_the_funnel_exactly_when_its_verdict_is_not_consistent():
    rows = audit.compare(PROGRAMMES)
    assert (rows["funnel"] == "within").equals(rows["verdict"] == "consistent")


def test_the_curves_invert_the_exact_interval():
    curves = audit.compare(PROGRAMMES).tables["funnel_limits"].gather_every(40)
    for curve, limit, confidence in (("lower_95", "upper", 0.95), ("upper_99.8", "lower", 0.998)):
        on_it = curves.select(
            registry=pl.Series(list("ABC")),
            observed=pl.col(curve) * pl.col("expected"),
            expected="expected",
        )
        assert audit.aoe(on_it, confidence=confidence)[limit].to_list() == approx([1, 1, 1])


def test_overdispersion():
    roots = np.array([2, 8, 9, 9, 10, 10, 10, 11, 11, 12, 20])
    summaries = pl.DataFrame(
        {"registry": list("ABCDEFGHIJK"), "observed": roots**2, "expected": 100}
    )
    result = audit.compare(summaries)
    # z = 2 (root - 10); the two ends are pulled in to -4 and 4. Each weight is 400.
    phi = (4 * 16 + 4 * 4) / 11
    assert (result.settings["phi"], result.settings["tau2"]) == approx(
        (phi, (11 * phi - 10) / (400 * 10))
    )
    assert result["funnel_widened"].to_list() == ["low", *["within"] * 9, "high"]


def test_standardised_prevalence_by_single_age(tmp_path):
    text = """
        registry,maternal_age,births,live_cases
        A,30,9000,9
        A,31,1000,3
        B,30,1000,1
        B,31,9000,27
        """
    rows = audit.compare(written(tmp_path, text))
    assert rows["standardised_per_10000"].to_list() == approx([(10 + 30) / 2] * 2)


def test_published_programmes_are_marked_and_kept_apart_from_a_namesake():
    rows = audit.compare(WORKED_EXAMPLE, registry="Wales", benchmark=True)
    assert (len(rows), rows["published"].sum(), rows["registry"].n_unique()) == (33, 32, 33)
    assert rows.filter(registry="Wales (published)")["years"].item() == "2001-2005"
    with pytest.raises(audit.OptionError, match="Down syndrome only"):
        audit.compare(WORKED_EXAMPLE, condition="t18", benchmark=True)


def test_rows_that_are_not_comparable_are_named(tmp_path):
    live_only = written(tmp_path, "registry,year,maternal_age,births,live_cases\nA,2020,30,900,1\n")
    notes = " ".join(audit.compare(WORKED_EXAMPLE, BRITISH_COLUMBIA, PROGRAMMES, live_only).notes)
    # British Columbia's years came before there were terminations to report.
    for reason in ("different years", "not reported by A, so", "another method"):
        assert reason in notes


def test_registries_with_nothing_do_not_stop_the_run(tmp_path):
    text = (
        "registry,maternal_age,births,live_cases\nA,30,9000,9\nB,30,9000,0\nC,30,9000,\nD,30,0,0\n"
    )
    result = audit.compare(written(tmp_path, text))
    assert result["funnel"].to_list() == ["within", "low_99.8", None, None]
    pair = result.settings["ratio_of_ratios"]
    assert (pair["first"], pair["ratio"]) == ("B", 0)

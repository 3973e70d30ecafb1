"""The estimate, against R's `glm`, the published figures and closed forms."""

import math
from itertools import product
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from pytest import approx

from audit.capture_recapture.model_names import model_name, read_model
from audit.capture_recapture.wording import finding
from audit.errors import DataError, OptionError
from audit.stats import poisson
from audit.years import YearRange
from tests.recapture.builders import captures, estimated, published

FITS_BY_R = pl.read_csv(Path(__file__).with_name("fits_by_r.csv"))
FIGURES = ("total", "lower", "upper", "missed", "completeness", "range_lower", "range_upper")
# 1,000 cases, of which a, b and c each know half, independently.
EVEN = dict.fromkeys(["a", "b", "c", "ab", "ac", "bc", "abc"], 125)


def row_of(*frames, **options):
    return estimated(*frames, **options).row(0, named=True)


@pytest.mark.parametrize("by_r", FITS_BY_R.to_dicts(), ids=FITS_BY_R["interactions"].to_list())
def test_each_fit_agrees_with_r(by_r):
    result = estimated(published(by_r["data"]), model=by_r["interactions"])
    ours = result.tables["models"].row(0, named=True) | result.row(0, named=True)
    for name in ("seen", "total", "lower", "upper", "deviance", "df", "aic"):
        assert ours[name] == approx(by_r[name], abs=0.001)


def test_massachusetts():
    result = estimated(published("down_massachusetts"))
    row, models = result.row(0, named=True), result.tables["models"]
    assert (row["seen"], row["model"], row["reliable"]) == (537, "a*b a*c b*d d*e", True)
    limits = [row[name] for name in ("total", "lower", "upper", "range_lower", "range_upper")]
    assert limits == approx([634.52, 603.03, 675.36, 588.70, 726.17], abs=0.005)
    assert (len(models), models["close"].sum()) == (1024, 35)
    assert models["aic"].round(5).is_sorted()
    independent = models.row(by_predicate=pl.col("model") == "independent", named=True)
    assert [independent["lower"], independent["upper"]] == approx([612.009, 669.684], abs=0.001)
    sources = result.tables["sources"]
    assert sources["cases"].to_list() == [183, 215, 36, 263, 252]
    assert sources["completeness"][0] == approx(183 / 634.517, rel=1e-5)


def test_hunan():
    result = estimated(published("hunan_two_systems"))
    row = result.row(0, named=True)
    assert row["total"] == approx((49 + 1) * (28 + 1) / (20 + 1) - 1)
    assert [row["lower"], row["upper"]] == approx([61.15, 86.44], abs=0.005)
    assert (row["model"], row["reliable"]) == ("Chapman", True)
    assert "the total is too low" in " ".join(result.notes)


def test_hepatitis_a_leads_with_its_doubts():
    row = row_of(published("hepatitis_a_taiwan"))
    assert [row["total"], row["lower"], row["upper"]] == approx([1312.8, 669.0, 3083.2], abs=0.05)
    assert (row["model"], row["reliable"]) == ("a*b a*c b*c", False)
    first = finding(row, 0.95)[0]
    assert first.startswith("The capture-recapture estimate is not reliable.")
    assert "cannot be tested" in first and "4.6 times" in first


def test_each_rule_of_reliability():
    assert row_of({"a": 2, "b": 1, "ab": 7})["reliable"]
    assert "6 cases in common" in row_of({"a": 1, "b": 1, "ab": 6})["reason"]
    assert "times its lower limit" in row_of({"a": 30, "b": 30, "ab": 10})["reason"]
    assert row_of(EVEN)["reliable"]
    assert "cannot be tested" in row_of(EVEN, model="12 13 23")["reason"]


def test_a_higher_confidence_widens_the_limits():
    usual, wide = row_of(EVEN), row_of(EVEN, confidence=0.99)
    assert usual["total"] == approx(1000)
    assert wide["lower"] < usual["lower"] < 1000 < usual["upper"] < wide["upper"]


@pytest.mark.parametrize("sources", ["abcdef", "abcdefgh"])
def test_stepwise_search_finds_a_planted_pair(sources):
    # Each source knows a case with odds 1, but the odds are 4 times that where a and b both do.
    cells = {
        "".join(np.array(list(sources))[list(knew)]): 80 if knew[0] and knew[1] else 20
        for knew in product([False, True], repeat=len(sources))
        if any(knew)
    }
    result = estimated(cells)
    assert (result["model"][0], result["missed"][0]) == ("a*b", approx(20))
    assert len(result.tables["models"]) < 100


@pytest.mark.parametrize(
    ("cells", "model", "reason"),
    [
        ({"a": 10, "b": 12}, None, "No case is known to more than one"),
        ({"a": 10, "b": 12, "c": 5}, None, "No case is known to more than one"),
        ({"a": 10, "ab": 12}, None, "a has every case"),
        ({"a": 10, "b": 0, "ab": 0}, None, "Fewer than two sources"),
        (EVEN | {"ab": 0}, "12 13 23", "too few to put an upper limit"),
        (EVEN | {"c": 0}, "12", "have no case"),
        (EVEN | {"c": 0}, None, "have no case"),
    ],
)
def test_what_cannot_be_estimated_gets_a_reason_and_no_number(cells, model, reason):
    result = estimated(cells, model=model)
    row = result.row(0, named=True)
    assert [row[name] for name in FIGURES] == [None] * len(FIGURES)
    assert reason in row["reason"] and row["reliable"] is False
    assert result.tables["sources"]["completeness"].count() == 0


def test_a_fit_that_does_not_converge(monkeypatch):
    monkeypatch.setattr(poisson, "_MOST_STEPS", 1)
    row = row_of(published("hepatitis_a_taiwan"), model="none")
    assert (row["total"], row["reason"]) == (None, "The fit did not converge.")


def test_two_sources_that_never_meet_do_not_inflate_the_total():
    # Joined, a and b are one source, which knows half of c's cases: 40 * 60 / 60 are missed.
    row = row_of({"a": 20, "b": 20, "c": 60, "ac": 30, "bc": 30}, model="a*b")
    assert row["missed"] == approx(40)
    assert "0 cases in common" in row["reason"]


def test_a_close_model_with_no_upper_limit_leaves_the_range_open():
    row = row_of({"a": 1, "b": 1, "c": 2, "ab": 0, "ac": 6, "bc": 6, "abc": 30})
    assert row["upper"] < 60 and row["range_upper"] is None
    assert "no upper limit" in finding(row, 0.95)[-1]


def test_sparse_tables_give_ordered_limits_or_a_reason():
    random = np.random.default_rng(3)
    names = ["a", "b", "c", "d", "ab", "ac", "ad", "bc", "bd", "cd", "abc", "abd", "acd", "abcd"]
    tables = [
        captures(dict(zip(names, random.poisson(mean, 14).tolist(), strict=True)), registry=f"R{n}")
        for n, mean in enumerate(np.geomspace(0.3, 6, 20))
    ]
    for row in estimated(*tables).tables["models"].iter_rows(named=True):
        assert row["reason"] != "The fit did not converge."
        if row["reason"] is None:
            assert row["lower"] <= row["total"] < row["upper"] < math.inf
        else:
            assert row["total"] is row["lower"] is row["upper"] is None


def test_years_add_up_only_where_the_same_sources_were_searched():
    two = {"a": 10, "b": 10, "ab": 20}
    years = [captures(two, 2019), captures(EVEN, 2020), captures(EVEN, 2021, sources="cba")]
    result = estimated(*years)
    assert result.select("years", "seen", "total").row(0) == ("2020-2021", 1750, approx(2000))
    assert "leaves out 2019, when other sources" in " ".join(result.notes)
    assert estimated(*years, years=YearRange(2019, 2019))["seen"][0] == 40
    with pytest.raises(DataError, match="given for: 2019-2021"):
        estimated(*years, years=YearRange(2000, 2001))


def test_a_source_that_lacks_some_years_is_named():
    result = estimated(captures({"a": 40}, 2019, sources="ab"), {"a": 20, "b": 20, "ab": 20})
    assert any(note.startswith("b has no case in 2019.") for note in result.notes)


def test_a_source_with_no_case_is_left_out():
    result = estimated(captures({"a": 9, "c": 10, "ac": 29}, sources="abc"))
    assert result.select("model", "missed").row(0) == ("Chapman", approx(9 * 10 / 30))
    assert any("leaves out b" in note for note in result.notes)


def test_a_model_that_fits_poorly_is_noted():
    assert "poorly" in " ".join(estimated(published("down_massachusetts"), model="none").notes)
    assert "poorly" not in " ".join(estimated(published("down_massachusetts")).notes)


@pytest.mark.parametrize(
    "text",
    ["lab*Lab two lab*x (1)", "x (1) : LAB, lab two*lab", "1*2 + 3*1", "12 13", "12 13 lab"],
)
def test_ways_to_write_a_model(text):
    sources = ["lab", "Lab two", "x (1)"]
    assert model_name(read_model(text, sources), sources) == "lab*Lab two lab*x (1)"


@pytest.mark.parametrize("text", ["a*d", "a*a", "a*b*c", "14", "a*", "ab"])
def test_a_model_that_cannot_be_read(text):
    with pytest.raises(OptionError, match="The sources are a, b and c"):
        estimated(EVEN, model=text)


def test_two_sources_cannot_be_fitted_as_dependent():
    with pytest.raises(OptionError, match="takes a third"):
        estimated(published("hunan_two_systems"), model="a*b")

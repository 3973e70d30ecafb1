"""Rounding never makes a verdict, and ten annual reports together give no small count away.

`make disclosure` runs the integer program on 200 registries; the suite, on a few.
"""

import os
from collections import Counter

import numpy as np
import polars as pl
import pytest

import audit
from audit.api.options import opened_study
from audit.ascertainment.annual import change, earlier_years
from audit.ascertainment.disclosure import Gate
from audit.ascertainment.method import Method
from audit.report.figures.comparison import comparison_figures
from audit.report.plan import Plan
from tests.report import small_registry as small
from tests.report.integer_program import pinned
from tests.report.reading import sheets

ATTACKED, SEED = int(os.environ.get("REGISTRIES", "2")), int(os.environ.get("SEED", "8"))
REPORTS, YEARS = 10, 14  # the first report reaches four years back


@pytest.mark.parametrize(
    ("multiple", "counts", "values", "least", "most"),
    [
        (5, [0, 7, 7.49, 7.5, 12, 13], [None, None, None, 10, 10, 15], 12.5, 17.5),
        (10, [14, 15, None, 1832], [None, 20, None, 1830], 1825, 1835),
        (2, [0, 1, 2, 3], [None, None, None, 4], 3, 5),
        (None, [0, 1, 2.5], [0, 1, 2.5], 2.5, 2.5),
    ],
)
def test_the_gate(multiple, counts, values, least, most):
    rows = pl.DataFrame({"year": 2024, "secret": 3, "cases": pl.Series(counts, dtype=pl.Float64)})
    released = Gate(multiple).counts(rows, ["year"], ["cases"])
    assert released.columns == ["year", "cases", "cases_least", "cases_most"]
    assert released["cases"].to_list() == values
    assert released.row(-1)[2:] == (least, most)
    assert released["cases_most"].is_null().to_list() == [count is None for count in counts]


@pytest.fixture(scope="module")
def small_registries():
    random, frames = np.random.default_rng(11), []
    for number in range(200):
        births = small.births_for(random.uniform(3, 25))
        cases = small.drawn(random, births, 5, found=random.uniform(0.2, 1.8))
        frames.append(small.as_frame(cases, births, registry=f"R{number:03}"))
    with opened_study([pl.concat(frames)], {}) as study:
        return study.in_memory()


@pytest.mark.parametrize("interval", ["exact", "gamma", "byar"])
def test_rounding_never_makes_a_verdict(small_registries, interval):
    method = Method.choose(interval=interval)
    exact, public = (
        comparison_figures(small_registries, Plan(method, "", Gate(multiple)), []).rows
        for multiple in (None, 5)
    )
    assert (public["lower"] <= exact["lower"]).all()
    assert (public["upper"] >= exact["upper"]).all()
    for name, soft in (("verdict", "consistent"), ("firm", False)):
        made = public[name] != soft
        assert made.sum() > 40
        assert public[name].filter(made).equals(exact[name].filter(made))
    depth = {"low_99.8": -2, "low_95": -1, "within": 0, "high_95": 1, "high_99.8": 2}
    shown, true = (rows["funnel"].replace_strict(depth) for rows in (public, exact))
    assert (shown * (true - shown) >= 0).all()


def test_rounding_never_makes_a_change():
    random, found = np.random.default_rng(5), Counter()
    for _ in range(200):
        this, before = random.poisson(random.uniform(3, 40)), random.poisson(80)
        rows = pl.DataFrame({"births": [1e4, 5e4], "cases": [this, this + before]})
        verdicts = []
        for gate in (Gate(), Gate(5)):
            year, pooled = gate.counts(rows, ["births"], ["cases"]).to_dicts()
            earlier = earlier_years(year, pooled, ["births"], ["cases"])
            verdicts.append(change(year, earlier, "cases", "births", 0.95))
        assert verdicts[1] in ("chance", verdicts[0])
        found[verdicts[1]] += 1
    assert len(found) == 3


def _shown(cases, first, last):
    """The sums that an annual report prints for its year, or for its five years, by name."""
    pickings = {**small.BY_OUTCOME, **small.BY_BAND, "Observed": small.WEIGHTS[0]}
    stillbirths = cases.reshape(YEARS, -1, 4)[first : last + 1, :, 1].sum(axis=1)
    if first < last and stillbirths.min() < 8:
        del pickings["Stillbirths"]
    return dict(zip(pickings, small.over(YEARS, first, last, pickings.values()), strict=True))


@pytest.mark.parametrize("cases_a_year", [25, 400])
def test_an_annual_report_prints_the_sums_that_the_attack_takes(cases_a_year):
    births = small.births_for(cases_a_year)
    cases = small.drawn(np.random.default_rng(2), births, YEARS)
    audit.write_report(small.as_frame(cases, births), output="r.xlsx", years=2024, suppress=5)
    tables = sheets("r.xlsx")
    for first, years, row in ((YEARS - 1, "2024", -2), (YEARS - 5, "2020–2024", -1)):
        printed = {
            **{name: tables["Outcomes"][row][name] for name in small.BY_OUTCOME},
            **{band["Age"]: band[f"Cases in {years}"] for band in tables["Prevalence by age"]},
            "Observed": tables["By year"][row]["Observed"],
        }
        sums = {
            name: small.rounded(row @ cases.ravel())
            for name, row in _shown(cases, first, YEARS - 1).items()
        }
        if "Stillbirths" not in sums:
            assert cases[first:, :, 1].sum() < int(printed.pop("Stillbirths")[1:])
        assert printed == {name: "<8" if count == 5 else count for name, count in sums.items()}


@pytest.mark.parametrize("cases_a_year", [25, 400])
def test_the_table_of_anomalies_prints_no_other_sum_of_the_condition(cases_a_year):
    births = small.births_for(cases_a_year)
    cases = small.drawn(np.random.default_rng(2), births, YEARS)
    counts = small.as_frame(cases, births).with_columns(condition=pl.lit("t21"))
    audit.write_report(counts, conditions="eurocat", output="r.xlsx", years=2024, suppress=5)
    tables = sheets("r.xlsx")
    brief, full = tables["Anomalies"][-1], tables["Anomalies in full"][-1]
    year, five = (
        {name: small.rounded(row @ cases.ravel()) for name, row in shown.items()}
        for shown in (_shown(cases, first, YEARS - 1) for first in (YEARS - 1, YEARS - 5))
    )
    assert brief["Cases, 2024"] == year["All cases"]
    assert brief["Cases, 2020–2024"] == full["Cases"] == five["All cases"]
    assert full["Cases compared"] == five["Observed"]
    parts = [five["Live births"], five["Terminations"]]
    assert [full["Live births"], full["Terminations"]] == parts
    # Each of the three may be 2.5 out.
    assert full["Fetal deaths"] == f"<{five['All cases'] - sum(parts) + 8:.0f}"


def _all_released(cases):
    """Ten reports' sums. Each is taken to test its year's verdict and, as one with anomalies does,
    that of its five years. A test releases one adjusted count more: the attacker is given that
    under both other loss schedules."""
    reported = range(YEARS - REPORTS, YEARS)
    earlier = [*small.BY_OUTCOME.values(), small.WEIGHTS[0]]
    spans = [(first, year) for year in reported for first in (year, year - 4)]
    return np.vstack(
        [
            *(small.over(YEARS, year, year, earlier) for year in range(YEARS - REPORTS)),
            *(row for span in spans for row in _shown(cases, *span).values()),
            *(small.over(YEARS, *span, small.WEIGHTS[1:]) for span in spans),
        ]
    )


def _counts_at_risk():
    """Each outcome in each band, and their totals, for every year and every five years."""
    bands = [small.BY_OUTCOME["All cases"], *small.BY_BAND.values()]
    pickings = [outcome * band for outcome in small.BY_OUTCOME.values() for band in bands]
    spans = [(first, year) for year in range(YEARS) for first in (year, year - 4) if first >= 0]
    return np.vstack([small.over(YEARS, *span, pickings) for span in spans])


def test_ten_annual_reports_pin_no_small_count():
    random, at_risk = np.random.default_rng(SEED), _counts_at_risk()
    found = np.zeros(2, int)
    for _ in range(ATTACKED):
        cases = small.drawn(random, small.births_for(random.uniform(3, 25)), YEARS).ravel()
        found += pinned(cases, _all_released(cases), at_risk, 5)
    print(f"\n{ATTACKED} registries: {found[0]} of {found[1]:,} counts of 1 to 4 are pinned")
    assert found[0] == 0 < found[1]


def test_the_attack_does_recover_a_year_from_exact_totals():
    cases = np.zeros((YEARS, len(small.AGES), 4), int)
    cases[:, 15, 0] = [*[9] * (YEARS - 1), 2]
    total = [small.BY_OUTCOME["All cases"]]
    sums = np.vstack([small.over(YEARS, 0, last, total) for last in (YEARS - 2, YEARS - 1)])
    last_year = small.over(YEARS, YEARS - 1, YEARS - 1, total)
    assert pinned(cases.ravel(), sums, last_year, None) == (1, 1)

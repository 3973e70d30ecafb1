"""The sums that DuckDB gives are those of plain arithmetic, however untidy the counts."""

import random

import pytest
from pytest import approx
from scipy.special import gammaincinv

import audit
from tests.completion.plain import AGES, as_tables, completed, random_registry, sums
from tests.support import written

SUMS = ("births", "cases", "observed", "expected")
# The same within each band, so that how a band of births is split cannot matter.
RATE = {age: (age // 5 - 3) ** 2 / 1000 for age in AGES}
LOSSES = {age: (age // 5 / 20, age // 5 / 30, 0.1) for age in AGES}
KEYS = {
    None: ([], lambda period, age: ()),
    "year": (["year_from"], lambda period, age: (period[0],)),
    "band": (["age_from"], lambda period, age: (age // 5 * 5,)),
}


def registries(seed, *, banded_births):
    rng = random.Random(seed)
    return {f"R{number}": random_registry(rng, banded_births) for number in range(12)}


def is_suppressed(counts):
    """The cell is in the last year, at the oldest age or at an unknown one."""
    return counts[-1].number is None


@pytest.mark.parametrize(("seed", "stored"), [(1, True), (2, False), (3, False)])
def test_sums_by_registry_year_and_band(tmp_path, seed, stored):
    lines = (f"{age},{RATE[age]},{','.join(map(str, LOSSES[age]))}\n" for age in AGES)
    head = "maternal_age,rate,loss_early,loss_late,loss_after_24w\n"
    own = written(tmp_path, head + "".join(lines))
    counts = registries(seed, banded_births=True)
    files = as_tables(counts)
    if stored:
        audit.load(files.pop())
        audit.load(files.pop())
    years = range(2001 + seed % 2, 2006)  # from 2002, it cuts a pooled period
    options = {"rates": own, "losses": own, "ages": "25-44", "years": (years[0], years[-1])}

    for by, (columns, key) in KEYS.items():
        result = audit.aoe(files, by=by, **options)
        for name, its_counts in counts.items():
            rows = result.filter(registry=name)
            if is_suppressed(its_counts):
                assert rows["verdict"].to_list() == ["not_assessable"]
                continue
            wanted = sums(completed(its_counts, RATE, years), RATE, LOSSES, range(25, 45), key)
            found = {
                tuple(row[c] for c in columns): [row[s] for s in SUMS] for row in rows.to_dicts()
            }
            assert found == {key: approx(values, rel=1e-9) for key, values in wanted.items()}


def published(name, columns):
    table = audit.reference_tables(name, condition="t21")
    by_age = {row[0]: row[1:] for row in table.select("maternal_age", *columns).iter_rows()}
    return {age: by_age[age] for age in AGES if age in by_age}


def test_every_method_its_range_and_recorded_prevalence():
    counts = {n: c for n, c in registries(4, banded_births=False).items() if not is_suppressed(c)}
    files, ages = as_tables(counts), range(25, 40)
    rows = audit.sensitivity(files, ages="25-39")
    recorded = audit.prevalence_observed(files, ages="25-39").filter("pooled")
    curves = {
        name: {age: rate for age, (rate,) in published(name, ["rate"]).items()}
        for name in rows["rates"].unique()
    }
    schedules = {
        name: published(name, ["loss_early", "loss_late", "loss_after_24w"])
        for name in rows["losses"].unique()
    }
    for name, its_counts in counts.items():
        limits = []
        for row in rows.filter(registry=name).to_dicts():
            rate = curves["morris-2002"] | curves[row["rates"]]
            cells = completed(its_counts, rate, range(2001, 2006))
            [wanted] = sums(cells, rate, schedules[row["losses"]], ages).values()
            assert [row[field] for field in SUMS] == approx(wanted)
            births, cases, observed, expected = wanted
            if row["losses"] != "none":
                limits += list(gammaincinv([observed, observed + 1], [0.025, 0.975]) / expected)
            if row["rates"] == "morris-2002":
                prevalence = recorded.filter(registry=name)["total_per_10000"].item()
                assert prevalence == approx(cases / births * 10_000)
        assert len(limits) == 2 * 3 * 3
        assert (row["range_lower"], row["range_upper"]) == approx((min(limits), max(limits)))

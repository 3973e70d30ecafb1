"""A public report tells nothing but its released figures and the births.

The strongest reader there could be has every byte of every form, and this program. If other cases
with the same released figures give the very same bytes, that reader cannot tell which were true.
"""

import numpy as np
import polars as pl
import pytest

import audit
from tests.report import small_registry as small
from tests.report.reading import sheets

YEARS = 5
_PICKINGS = [*small.BY_OUTCOME.values(), *small.BY_BAND.values(), *small.WEIGHTS]
_SPANS = [*((year, year) for year in range(YEARS)), (0, YEARS - 1)]
SUMS = np.vstack([small.over(YEARS, *span, _PICKINGS) for span in _SPANS])


@pytest.fixture(autouse=True)
def _one_day(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")


def twins(random, name):
    """A registry, and one that random steps lead to without moving any rounded sum."""
    births = small.births_for(random.uniform(4, 40))
    cases = small.drawn(random, births, YEARS, found=random.choice([0.3, 1, 1.6]))
    other, released = cases.ravel().copy(), small.rounded(SUMS @ cases.ravel())
    for _ in range(1500):
        trial = other.copy()
        trial[random.choice(np.flatnonzero(other))] -= random.integers(2) if other.sum() > 1 else 0
        trial[random.integers(len(trial))] += random.integers(2)
        if (small.rounded(SUMS @ trial) == released).all():
            other = trial
    assert (other != cases.ravel()).sum() > 5
    return [
        small.as_frame(one.reshape(cases.shape), births, registry=name) for one in (cases, other)
    ]


def written(tmp_path, counts, form, *, each=False, **options):
    folder = tmp_path / str(len(list(tmp_path.iterdir())))
    folder.mkdir()
    counts.write_csv(source := folder.with_suffix(".csv"))  # so that names and checksums differ too
    if each:
        assert not audit.write_reports(source, folder=folder, form=form, **options)["error"].count()
    else:
        audit.write_report(source, output=folder / f"report.{form}", **options)
    return {file.name: file.read_bytes() for file in folder.iterdir()}


KINDS = {
    "several years": (1, {"benchmark": True}),
    "annual": (1, {"years": 2024, "general_expectancy": 80}),
    "comparison": (3, {"anonymise": True}),
    "each": (2, {"each": True, "years": 2024, "interval": "gamma"}),
}


@pytest.mark.parametrize("form", ["pdf", "html", "xlsx"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_same_released_figures_give_the_same_bytes(tmp_path, kind, form):
    registries, options = KINDS[kind]
    random = np.random.default_rng(list(f"{kind} {form}".encode()))
    pairs = [twins(random, name) for name in "ABC"[:registries]]
    one, other = (pl.concat(frames) for frames in zip(*pairs, strict=True))
    public = written(tmp_path, one, form, suppress=5, **options)
    assert public == written(tmp_path, other, form, suppress=5, **options)


def beside_trisomy_18(t21):
    t18 = t21.select("registry", "year", "maternal_age", "births", condition=pl.lit("t18"))
    t18 = t18.with_columns(live_cases=(pl.col("maternal_age") == 35).cast(pl.Int64))
    both = pl.concat([t21.with_columns(condition=pl.lit("t21")), t18], how="diagonal")
    return both.fill_null(0)


WITH_ANOMALIES = {
    "several years": (1, "html", {}),
    "annual": (1, "xlsx", {"years": 2024}),
    "annual, on another trisomy": (1, "xlsx", {"years": 2024, "condition": "t18"}),
    "comparison": (2, "xlsx", {}),
}


@pytest.mark.parametrize("kind", WITH_ANOMALIES)
def test_a_trisomy_in_the_table_of_anomalies(tmp_path, kind):
    registries, form, options = WITH_ANOMALIES[kind]
    random = np.random.default_rng(list(f"{kind} {form}".encode()))
    pairs = [twins(random, name) for name in "AB"[:registries]]
    one, other = (
        written(tmp_path, counts, form, suppress=5, conditions="eurocat", **options)
        for counts in map(beside_trisomy_18, map(pl.concat, zip(*pairs, strict=True)))
    )
    assert one == other


def test_a_trisomy_in_that_table_is_firm_by_its_rounded_count_alone(tmp_path):
    """Cuckle's curve, the lowest, expects 44,600 / 384 = 116 cases. The exact upper limits of 93
    and 97, which both round to 95, are 113.9 and 118.3."""
    verdicts, public = [], []
    for cases in (93, 97):
        cell = {"registry": "A", "year": 2024, "maternal_age": 35, "births": 44_600}
        counts = beside_trisomy_18(pl.DataFrame({**cell, "live_cases": cases}))
        options = {"conditions": "eurocat", "condition": "t18"}
        audit.write_report(counts, output="staff.xlsx", **options)
        rows = sheets("staff.xlsx")["Anomalies in full"]
        verdicts += [row["Verdict"] for row in rows if row["Cases"] == cases]
        public.append(written(tmp_path, counts, "xlsx", suppress=5, **options))
    assert verdicts == ["Fewer than expected", "Fewer, but not firm"]
    assert public[0] == public[1]


def test_the_twins_differ_for_the_staff_and_where_a_released_figure_does(tmp_path):
    one, other = twins(np.random.default_rng(1), "A")
    for name, counts in (("one", one), ("other", other)):
        audit.write_report(counts, output=f"{name}.xlsx")
    assert sheets("one.xlsx")["Worksheet"] != sheets("other.xlsx")["Worksheet"]
    more = one.with_columns(pl.col("live_cases") + 10 * (pl.col("maternal_age") == 30))
    assert written(tmp_path, one, "xlsx", suppress=5) != written(tmp_path, more, "xlsx", suppress=5)


def test_no_note_tells_of_a_case_with_no_age_or_no_timing(tmp_path):
    def registry(unknown_age, unknown_timing):
        return pl.DataFrame(
            {
                "maternal_age": ["25-34", "35-44", "unknown"],
                "births": [9000, 2000, 0],
                "live_cases": [10, 10 - unknown_age, unknown_age],
                "terminations_late": [0, 4 - unknown_timing, 0],
                "terminations": [0, unknown_timing, 0],
            }
        )

    one, other = (written(tmp_path, registry(n, n), "html", suppress=5) for n in (0, 1))
    assert one == other


def test_nothing_tells_of_a_case_at_an_age_with_no_births(tmp_path):
    births = pl.DataFrame({"maternal_age": range(15, 50), "births": 300})
    pages = []
    for oldest in (49, 50):
        cases = pl.DataFrame({"maternal_age": range(15, oldest + 1), "live_cases": 1})
        audit.write_report(births, cases, output="r.html", suppress=5)
        pages.append((tmp_path / "r.html").read_text("utf-8"))
    assert pages[0] == pages[1]
    assert 'id="by-age"' in pages[0]


def test_summaries(tmp_path):
    def registries(few, many):
        counts = [few, many, 40]
        return pl.DataFrame({"registry": list("ABC"), "observed": counts, "expected": 25.0})

    one, other = (written(tmp_path, registries(*n), "html", suppress=5) for n in ((0, 23), (7, 27)))
    assert one == other

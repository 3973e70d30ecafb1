import pytest
from pytest import approx

import audit


@pytest.fixture(scope="module", params=[1.0, 0.7])
def planted(request):
    return request.param, audit.simulate(registries=2000, years=2024, ascertainment=request.param)


@pytest.mark.parametrize("interval", ["exact", "byar", "gamma"])
def test_intervals_cover_the_planted_ascertainment(planted, interval):
    truth, counts = planted
    rows = audit.aoe(counts, interval=interval)
    covered = ((rows["lower"] <= truth) & (rows["upper"] >= truth)).mean()
    print(f"{truth}, {interval}: mean {rows['aoe'].mean():.4f}, covered {covered:.1%}")
    assert rows["aoe"].mean() == approx(truth, abs=0.005)
    assert covered >= 0.935


def test_the_seed_fixes_the_file_and_its_name_marks_it(tmp_path):
    for name, seed in (("a", 5), ("b", 5), ("c", 6)):
        audit.simulate(f"{name}.csv", seed=seed, registry="Wales")
    a, b, c = ((tmp_path / f"{name}.csv").read_text() for name in "abc")
    assert a == b != c
    assert "Wales (simulated)" in a
    assert "These data are simulated, not real." in audit.aoe("a.csv").notes


def test_the_share_terminated_is_as_asked():
    sums = (
        audit.simulate(births=5_000_000, terminations=0.3)
        .drop("registry", "condition")
        .sum()
        .row(0, named=True)
    )
    ended = sums["terminations_early"] + sums["terminations_late"]
    assert ended / (ended + sums["live_cases"] + sums["stillborn_cases"]) == approx(0.3, abs=0.005)

"""The rates of Moorthie 2018, with 20% of mothers aged 35 or more."""

import pytest
from pytest import approx

import audit


@pytest.mark.parametrize(
    ("disorder", "live", "total"),
    [
        ("down", 2.174, 2.2884),
        ("other_trisomies", 0.195 * 2.174, 0.9421),
        ("rare_autosomal", 0.55, 0.7333),
        ("turner", 0.175, 0.2215),
        ("klinefelter", 0.703, 0.7240),
        ("total", 1.195 * 2.174 + 0.55 + 0.175 + 0.703, 4.9093),
    ],
)
def test_baseline_per_1000(disorder, live, total):
    row = audit.prevalence_chromosomal(share_35=20).filter(disorder=disorder)
    assert row["baseline_live_per_1000"].item() == approx(live)
    assert row["baseline_total_per_1000"].item() == approx(total, abs=5e-5)


def test_fetal_deaths_as_a_percent_of_live_births_match_table_3_but_for_the_rare_disorders():
    rows = audit.prevalence_chromosomal(share_35=20, policy="not-legal").head(5)
    percent = (100 * rows["fetal_deaths_per_1000"] / rows["actual_live_per_1000"]).to_list()
    # The table prints 28 for the rare disorders, which its own 25% of total births rules out.
    assert percent == approx([5.3, 122, 100 * 25 / 75, 27, 3.0], rel=0.02)


def test_terminations_in_2005_to_2009_are_those_of_table_4():
    rows = audit.prevalence_chromosomal(share_35=20, policy="universal", years="2005-2009").head(5)
    percent = 100 * rows["terminations_per_1000"] / rows["baseline_total_per_1000"]
    assert percent.to_list() == approx([58.7, 81.4, 42.1, 69.9, 0])

import pytest
from pytest import approx

import audit
from tests.support import BRITISH_COLUMBIA, WORKED_EXAMPLE, assert_same, command, written


def test_ages_outside_the_default_rates_name_a_curve_that_has_them():
    with pytest.raises(audit.DataError, match="morris-2002"):
        audit.aoe(BRITISH_COLUMBIA, ages="20-44")


def test_losses_outside_their_ages_take_the_end_values(tmp_path):
    file = written(
        tmp_path, "maternal_age,births,live_cases,terminations_late\n44,900,0,1\n47,90,0,1\n"
    )
    result = audit.aoe(file, ages="44-47", rates="morris-2002", by="age")
    assert result["observed"][0] == result["observed"][-1] < 1
    assert any("end values" in note for note in result.notes)


def test_pooled_rates_make_observed_and_expected_sum_to_the_same():
    rows = audit.aoe(WORKED_EXAMPLE, BRITISH_COLUMBIA, rates="pooled")
    assert rows["expected"].sum() == approx(305 + 365) == rows["observed"].sum()


@pytest.mark.parametrize(
    ("option", "name"), [("rates", "savva-2010"), ("losses", "morris-savva-2008")]
)
def test_a_printed_reference_table_serves_as_ones_own(tmp_path, option, name):
    own = written(tmp_path, command("reference", name, "--format", "csv").stdout)
    by_file, by_name = (
        audit.aoe(WORKED_EXAMPLE, condition="t13", **{option: x}) for x in (own, name)
    )
    of_published_curves = ["range_lower", "range_upper", "firm"]
    assert_same(by_file.drop(of_published_curves), by_name.drop(of_published_curves))


def test_own_rates_from_a_european_spreadsheet(tmp_path):
    own = written(tmp_path, "Maternal age;Rate per 1000\n25-44;1,250\n")
    assert audit.aoe(WORKED_EXAMPLE, rates=own)["expected"].item() == approx(100_000 * 1.25 / 1000)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("maternal_age,rate\n25-44,1.5\n", 'row 2, column "rate"'),
        ("maternal_age,rate\n25-44,0.001\n30,0.002\n", "repeats"),
        ("maternal_age,rate\n25-44,0.001\n45-49,\n", 'row 3, column "rate"'),
        ("maternal_age,chance\n25-44,0.001\n", "column is missing"),
    ],
)
def test_bad_rates(tmp_path, text, named):
    with pytest.raises(audit.InputError, match=named):
        audit.aoe(WORKED_EXAMPLE, rates=written(tmp_path, text))


def test_sensitivity_has_the_rows_that_each_method_gives():
    rows = audit.sensitivity(BRITISH_COLUMBIA)
    assert len(rows) == 3 * 4
    for row in rows.iter_rows(named=True):
        alone = audit.aoe(BRITISH_COLUMBIA, rates=row["rates"], losses=row["losses"])
        assert row["aoe"] == approx(alone["aoe"].item())


def test_whether_a_verdict_survives_ignores_no_losses():
    stable, fragile = (audit.sensitivity(file) for file in (WORKED_EXAMPLE, BRITISH_COLUMBIA))
    assert set(stable.filter(losses="none")["verdict"]) == {"over"}
    assert stable.tables["summary"]["survives"].item() is True
    assert any("not counted as methods" in note for note in stable.notes)
    assert "Cuckle" in fragile.tables["summary"].filter(survives=False)["sentence"].item()

"""How firm a verdict is, how many records to look for, and what is not assessable."""

import polars as pl
import pytest
from pytest import approx

import audit
from audit.words import Sentence
from tests.support import BRITISH_COLUMBIA, PROGRAMMES, WORKED_EXAMPLE, command, shared, written

RANGE = ("range_lower", "range_upper", "firm")
MISSING = ("missing_records", "missing_records_lower", "missing_records_upper")
LIVE_ONLY = "year,maternal_age,births,live_cases\n2020,30,100000,40\n2021,30,200000,50\n"


@pytest.mark.parametrize(
    ("file", "lowest", "highest", "firm"),
    [(WORKED_EXAMPLE, 0.86261, 1.28279, None), (BRITISH_COLUMBIA, 0.73576, 1.03199, False)],
)
def test_the_range_over_published_methods(file, lowest, highest, firm):
    row = audit.aoe(file).select(RANGE).row(0)
    assert row == (approx(lowest, abs=5e-6), approx(highest, abs=5e-6), firm)
    assert audit.aoe(file, rates="cuckle-1987", losses="none").select(RANGE[:2]).row(0) == row[:2]


def test_the_shortfall_of_birth_certificates_is_firm():
    row = audit.aoe(shared("real/us_birth_certificates.csv")).row(0, named=True)
    assert (row["firm"], row["missing_records"]) == (True, None)


def test_gamma_limits_have_their_own_range():
    rows = audit.sensitivity(WORKED_EXAMPLE, interval="gamma").remove(losses="none")
    assert rows.select(RANGE[:2]).row(0) == approx((rows["lower"].min(), rows["upper"].max()))


def test_there_is_no_range_for_summaries_or_for_unpublished_rates(tmp_path):
    own = written(tmp_path, "maternal_age,rate\n25-44,0.004\n")
    for result in (
        audit.aoe(PROGRAMMES),
        audit.aoe(WORKED_EXAMPLE, rates=own),
        audit.aoe(WORKED_EXAMPLE, BRITISH_COLUMBIA, rates="pooled"),
    ):
        assert "under" in result["verdict"]
        assert set(result.select(RANGE).rows()) == {(None, None, None)}


def test_missing_records_are_of_all_ages_and_outcomes(tmp_path):
    text = """
        maternal_age,births,live_cases,stillborn_cases,terminations_late
        20,9000,7,0,0
        30,100000,20,3,30
        """
    row = audit.aoe(written(tmp_path, text)).row(0, named=True)
    wanted = [(7 + 20 + 3 + 30) * (1 / row[ratio] - 1) for ratio in ("aoe", "upper", "lower")]
    assert [row[name] for name in MISSING] == approx(wanted)
    assert wanted[1] > 0


def test_missing_records_are_never_below_zero():
    row = audit.aoe(WORKED_EXAMPLE, rates="cuckle-1987").row(0, named=True)
    assert (row["aoe"] > 1, row["missing_records"], row["missing_records_lower"]) == (True, 0, 0)


def test_a_range_of_reductions_widens_the_range_around_its_middle(tmp_path):
    file = written(tmp_path, LIVE_ONLY)
    low, middle, high, both = (
        audit.aoe(file, assume_reduction=given).row(0, named=True)
        for given in (0.2, 0.5, "0.8", "0.2-0.8")
    )
    assert (both["aoe"], both["reduction"]) == approx((middle["aoe"], 0.5))
    ends = both["range_lower"], both["range_upper"]
    assert ends == approx((low["range_lower"], high["range_upper"]))
    assert (middle["firm"], both["firm"]) == (True, False)


def test_yearly_reductions_come_from_the_stored_figures(tmp_path):
    counts = written(tmp_path, LIVE_ONLY)
    natural = audit.aoe(counts, by="year")["expected"]

    def expected(figures):
        file = written(tmp_path, f"year,reduction\n{figures}\n", "figures.csv")
        return audit.aoe(counts, file, assume_reduction="yearly")

    assert expected("2020,0.5\n2021,0.25")["expected"][0] == approx(natural.dot([0.5, 0.75]))
    partial = expected("2021,0.25")
    assert partial.select("expected", "years").row(0) == (approx(natural[1] * 0.75), "2021")
    assert any("Left out 2020" in note for note in partial.notes)
    assert "no yearly figure" in expected("1999,0.1")["reason"][0]


@pytest.mark.parametrize("given", ["1", "-0.1", "0.5-0.2", "37%", "nan", "0.2-", "0.2-1"])
def test_a_reduction_that_is_no_share_is_refused(given):
    result = command("aoe", WORKED_EXAMPLE, "--assume-reduction", given)
    assert (result.exit_code, "0.3-0.4" in result.stderr) == (2, True)


def test_a_registry_pooled_with_itself_alone_is_not_assessable():
    for others in ([], [PROGRAMMES]):  # summaries are not pooled
        result = audit.aoe(BRITISH_COLUMBIA, others, rates="pooled")
        row = result.filter(registry="British Columbia").row(0, named=True)
        assert (row["verdict"], row["aoe"], row["observed"]) == ("not_assessable", None, 365)
        assert "one registry alone" in row["reason"]


def test_a_whole_is_not_pooled_with_its_parts_but_alone_is_its_own_pool():
    rows = [("North", 30, 4000, 8), ("South", 30, 6000, 2), ("State", 30, 10_000, 10)]
    audit.load(
        pl.DataFrame(rows, ["registry", "maternal_age", "births", "live_cases"], orient="row")
    )
    assert any("State is the sum" in note for note in audit.aoe(rates="pooled").notes)
    assert "one registry alone" in audit.aoe(registry="State", rates="pooled")["reason"].item()


SUPPRESSED = """
    registry,maternal_age,births,live_cases
    Hidden,30,9000,<5
    Hidden,31,9000,9
    Whole,30,9000,9
    Other,30,9000,12
    """


def test_a_suppressed_cell_spoils_its_own_registry_alone(tmp_path):
    file = written(tmp_path, SUPPRESSED)
    for analysis in (audit.aoe, audit.compare):
        result = analysis(file, rates="pooled").select("verdict", "expected", "reason")
        assert result["verdict"].to_list() == ["not_assessable", "consistent", "consistent"]
        assert result["expected"].to_list() == [None, approx(10.5), approx(10.5)]
        assert 'row 2, column "live_cases"' in result["reason"][0]
    assert audit.prevalence_observed(file)["registry"].to_list() == ["Other", "Whole"]
    assert set(audit.check(file).filter(registry="Hidden")["status"]) == {"not_applicable"}
    with pytest.raises(audit.DataError, match="--suppressed-as 2"):
        audit.aoe(file, registry="Hidden")


def test_births_with_no_ages_in_part_of_a_pooled_period_are_not_dropped(tmp_path):
    births = written(tmp_path, "year,maternal_age,births\n2020,30,900\n2021,unknown,900\n", "b.csv")
    cases = written(tmp_path, "year,maternal_age,live_cases\n2020-2021,30,2\n")
    with pytest.raises(audit.DataError, match="no maternal ages"):
        audit.aoe(births, cases)


def test_nothing_speaks_of_terminations_before_prenatal_diagnosis():
    falling = pl.read_csv(BRITISH_COLUMBIA).with_columns(
        pl.col("live_cases") // pl.when(pl.col("maternal_age") >= "35").then(3).otherwise(1)
    )
    checked = audit.check(falling)
    assert checked.filter(check="age_trend")["status"].item() == "warn"
    told = [row for row in checked.worded if not row.moot]
    words = [*checked.notes, *audit.prevalence_observed(falling).notes, *checked["message"]]
    assert "terminat" not in " ".join([*words, *(row.name for row in told)]).lower()


def test_findings_keep_their_sentences_and_name_what_they_count():
    checked = audit.check(audit.simulate(seed=4, ascertainment=0.5))
    for row, worded in zip(checked.to_dicts(), checked.worded, strict=True):
        sentences = [*worded.evidence, *worded.meaning, *worded.advice]
        assert all(isinstance(words, Sentence) for words in (worded.name, *sentences))
        assert (row["check"], row["message"]) == (worded.check, " ".join(sentences))
    assert all(isinstance(note, Sentence) for note in checked.notes)
    messages = dict(checked.select("check", "message").iter_rows())
    assert "2015-2024, mothers aged 25-44, adjusted for natural loss" in messages["year_trend"]
    assert "2015-2024, mothers aged 25-44, not adjusted" in messages["stillbirth_share"]

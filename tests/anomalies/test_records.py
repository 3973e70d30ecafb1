"""Case records read by a list."""

from collections import Counter

import polars as pl
import pytest

import audit
from tests.anomalies.test_classifier import plain_eurocat, random_cases
from tests.support import assert_same, said, written

HEAD = "id,year,maternal_age,outcome,gestation_weeks,diagnosis\n"
BIRTHS = pl.DataFrame({"year": [2020], "births": [10_000]})


@pytest.fixture
def read(tmp_path):
    def result(rows, conditions="eurocat", head=HEAD, **options):
        file = written(tmp_path, head + rows)
        return audit.anomalies(BIRTHS, file, conditions=conditions, **options)

    return result


def counts(result):
    return dict(result.filter(pl.col("cases") > 0).select("condition", "cases").iter_rows())


@pytest.mark.parametrize("layout", ["columns", "one cell", "rows"])
def test_random_cases_agree_with_a_plain_classifier(layout):
    cases = [
        (["Q" + c[1:] if c[0] == "Z" else c for c in codes], p) for codes, p in random_cases(2, 400)
    ]
    cases = [([c for c in codes if c[0] == "Q" or len(c) > 3], p) for codes, p in cases]
    rows = []
    for number, (codes, preterm) in enumerate(cases):
        case = {"id": number + 1, "year": 2020, "maternal_age": 30, "outcome": "live birth"}
        case["gestation_weeks"] = 33 if preterm else 39
        rows += {
            "columns": [case | {f"diagnosis_{at + 1}": code for at, code in enumerate(codes)}],
            "one cell": [
                case | {"diagnosis": "; ".join(f"{c[:3]}.{c[3:]}".strip(".") for c in codes)}
            ],
            "rows": [case | {"diagnosis": code} for code in codes],
        }[layout]
    records = pl.DataFrame(rows, infer_schema_length=None)
    found = [plain_eurocat(*case) for case in cases]
    result = audit.anomalies(BIRTHS, records, conditions="eurocat")
    assert len(result) == 84
    assert counts(result) == Counter(key for keys in found for key in keys)
    others = audit.anomalies(BIRTHS, records, conditions="eurocat", exclude_genetic=True)
    assert counts(others) == Counter(key for keys in found if "genetic" not in keys for key in keys)


def test_rows_of_one_case_are_joined_before_any_rule_applies(read):
    result = read("a,2020,30,live,39,Q05.9\nb,2020,31,live,39,Q69\na,,,,,Q00.0\n")
    assert counts(result) == {
        "all": 2,
        "nervous": 1,
        "ntd": 1,
        "anencephaly": 1,
        "limb": 1,
        "polydactyly": 1,
    }
    with pytest.raises(audit.InputError, match="rows 2 and 3 differ"):
        read("a,2020,30,live,39,Q05.9\na,2020,30,termination,20,Q00.0\n")


def test_what_could_not_be_counted_is_said(read):
    result = read("1,2020,30,live,39,Q38.1\n2,2020,30,live,39,Q21.1 P07.3\n3,2020,30,live,39,Q21\n")
    assert counts(result) == {"all": 2, "chd": 2, "asd": 1}
    for words in ("1 with only minor anomalies", "not know: P07.3", "under them: Q21", "fifth"):
        assert said(result, words)


def test_words_beside_and_in_place_of_codes(read):
    cells = [
        "Q21.0 (suspected); Q69.0",
        "Spina bifida",
        '"47,XX,+21"',
        "Q39.0 atresia without fistula",
    ]
    found = counts(read("".join(f"{n},2020,30,live,39,{cell}\n" for n, cell in enumerate(cells))))
    assert "vsd" not in found
    assert {
        key: found[key] for key in ("all", "polydactyly", "ntd", "t21", "genetic", "digestive")
    } == {
        "all": 4,
        "polydactyly": 1,
        "ntd": 1,
        "t21": 1,
        "genetic": 1,
        "digestive": 1,
    }


@pytest.mark.parametrize("code", ["745.2", "LA88.2"])
def test_a_system_that_the_list_lacks_is_refused(read, code):
    with pytest.raises(audit.InputError, match=r'row 3, column "diagnosis".*covers only ICD-10'):
        read(f"1,2020,30,live,39,Q69\n2,2020,30,live,39,{code}\n")


@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        (["756.72", "756.73", "Q79.3"], {"omphalocele": 1, "gastroschisis": 2}),
        (["756.720", "756.710", "756.73"], {"gastroschisis": 2}),
        (["756.72", "756.71", "745.487"], {"gastroschisis": 1, "avsd": 1}),  # last zeros dropped
    ],
)
def test_the_two_numeric_systems_are_told_apart(read, codes, expected):
    rows = "".join(f"{n},2020,30,live,39,{code}\n" for n, code in enumerate(codes))
    assert counts(read(rows, "nbdpn")) == expected


def test_a_loss_from_20_weeks_is_a_fetal_death(read, tmp_path):
    rows = "1,2020,30,miscarriage,19,Q90\n2,2020,30,miscarriage,20,Q90\n3,2020,30,live,,Q90\n"
    for result in (read(rows).filter(condition="t21"), audit.inspect(tmp_path / "table.csv")):
        assert result.select(pl.sum("live_cases", "stillborn_cases")).row(0) == (1, 1)


def test_with_no_list_nothing_changes_but_a_note(tmp_path):
    rows = (
        "".join(f"{n},2020,30,live,39,Q21.0\n" for n in range(30)) + "a,2020,40,live,39,Q90 Q21.2\n"
    )
    result = audit.inspect(written(tmp_path, HEAD + rows))
    assert result.select("condition", "live_cases").rows() == [("t21", 1)]
    assert said(result, "--conditions eurocat")


def test_the_flags_of_a_birth_certificate_register_their_own_conditions_alone(tmp_path):
    def line(**flags):
        text = list(
            " " * 8
            + "2018"
            + " " * 62
            + "30"
            + " " * 27
            + "1"
            + " " * 432
            + "N" * 6
            + "1" * 6
            + "N" * 6
        )
        for position, answer in flags.items():
            text[int(position[1:]) - 1] = answer
        return "".join(text) + "\n"

    lines = [line()] * 40 + [line(p542="Y"), line(p552="C", p539="Y"), line(p537="Y", p538="Y")]
    (tmp_path / "nat.txt").write_text("".join(lines))
    assert audit.inspect("nat.txt")["condition"].unique().to_list() == ["t21"]
    for name in ("nbdpn", "eurocat"):
        result = audit.anomalies("nat.txt", conditions=name)
        assert counts(result) == {
            "gastroschisis": 1,
            "t21": 1,
            "anencephaly": 1,
            "Cyanotic heart disease": 1,
        }
        assert (len(result), set(result["births"])) == (12, {43})


def test_a_list_goes_through_the_store_a_plan_and_an_export(tmp_path):
    audit.simulate("cases.csv", conditions="eurocat", births=3000, years="2020-2022")
    files = ("cases.csv", "cases-births.csv")
    audit.inspect(*files, conditions="eurocat", save_plan="plan.toml")
    audit.load(*files, plan="plan.toml")
    audit.export("out.csv")
    for options in ({}, {"exclude_genetic": True}):
        direct = audit.anomalies(*files, conditions="eurocat", **options)
        assert_same(audit.anomalies(**options), direct)
        assert_same(audit.anomalies("out.csv", **options), direct)
    assert audit.load("out.csv")["load"].item() is None
    assert_same(audit.aoe(), audit.aoe(*files))

    before = audit.anomalies()
    late = written(tmp_path, HEAD + "x,2022,30,live,39,Q90 Q21.0\n")
    audit.load(late, conditions="eurocat", append=True, registry="Simulated registry")
    gained = before.filter(audit.anomalies()["cases"] > before["cases"])["condition"]
    assert set(gained) == {"all", "chd", "vsd", "genetic", "chromosomal", "t21"}
    audit.undo(2)
    assert_same(audit.anomalies(), before)

"""One registry under two spellings must not lose cases in silence. All made up."""

import pytest

import audit
from tests.support import written


def files(folder, usual, other):
    births = f"registry,year,maternal_age,births\n{usual},2024,35,4000\n"
    rows = [f"{name},2024,35,live,Q90" for name in (usual, usual, other)]
    cases = "\n".join(["registry,year,maternal_age,outcome,diagnosis", *rows])
    return written(folder, births, "births.csv"), written(folder, cases, "cases.csv")


@pytest.mark.parametrize(
    ("usual", "stray"),
    [("Zürich", "Zurich"), ("St Gallen", "St. Gallen"), ("Northshire", "Nortshire")],
)
def test_a_second_spelling_is_named_and_the_warning_is_stored(tmp_path, usual, stray):
    given = files(tmp_path, usual, stray)
    assert any(f'"{stray}" is counted apart from "{usual}"' in n for n in audit.load(*given).notes)
    assert any("may be one registry" in note for note in audit.aoe(registry=usual).notes)

    joined = audit.aoe(*given, rename=f"{stray}={usual}")
    assert joined["cases"].to_list() == [3]
    assert not any("one registry" in note for note in joined.notes)


@pytest.mark.parametrize(
    ("usual", "other"),
    [("Health area 1", "Health area 2"), ("District A", "District B"), ("North", "South")],
)
def test_names_of_different_places_get_no_warning(tmp_path, usual, other):
    assert not any("one registry" in n for n in audit.load(*files(tmp_path, usual, other)).notes)

"""Capture-recapture in the audit and in the public report."""

import pytest

import audit
from tests.recapture.builders import combinations, published
from tests.report.reading import Page, pdf_pages, sheets

CELLS = {"a": 52, "b": 41, "c": 3, "ab": 98, "ac": 29, "bc": 21, "abc": 61}


@pytest.fixture
def report(tmp_path, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")

    def write(cells, form="html", ascertainment=1.0, names=None, **options):
        table = combinations(cells).rename(names or {})
        counts = [audit.simulate(years=2020, ascertainment=ascertainment)] if ascertainment else []
        output = tmp_path / f"{len(list(tmp_path.iterdir()))}.{form}"
        sources = table.columns[:-1]
        audit.write_report(*counts, table, source=sources, year=2020, output=output, **options)
        return output

    return write


def test_page_one_sets_the_two_opinions_together_and_still_holds_the_leads(report):
    first, *others = pdf_pages(report(CELLS, "pdf", ascertainment=0.5, language="fr"))
    assert "selon le ratio, et de" in first and "Les deux avis divergent" in first
    assert "l’intervalle (IC)" in first  # the last words of the page
    assert "Comment les sources se recoupent" in " ".join(others)


def test_the_section_has_the_picture_the_sources_and_the_models(report):
    page = Page(report(published("down_massachusetts")))
    assert "537 of an estimated 635 cases (95% CI 603 to 675)" in page.text
    assert "d: 97 cases" in page.text  # the picture's words
    assert page.tables["The completeness of each source"][1] == ["a", "183", "27", "29%", "27%–30%"]
    chosen = ["a and b; a and c; b and d; d and e", "635", "603–675", "158.8"]
    assert page.tables["The models that fit about as well"][1] == chosen


def test_the_workbook_has_every_combination(report):
    rows = sheets(report(CELLS, "xlsx"))["Overlaps"]
    assert {row["Known to"]: row["Cases"] for row in rows}["a, b and c"] == 61


@pytest.mark.parametrize(
    ("cells", "lead"),
    [
        (published("hepatitis_a_taiwan"), "The capture-recapture estimate is not reliable."),
        ({"a": 30, "b": 30}, "Capture-recapture gives no estimate."),
        ({"a": 30, "b": 0}, "Capture-recapture gives no estimate."),
    ],
)
def test_doubt_comes_first_on_page_one_and_in_the_section(report, cells, lead):
    assert Page(report(cells)).text.count(f"A second opinion: capture-recapture {lead}") == 2


def test_sources_with_no_births_make_a_report_of_their_own(report):
    text = Page(report(published("hunan_two_systems"), ascertainment=0, language="es")).text
    assert "Exhaustividad por captura-recaptura Las fuentes conocen 57" in text


@pytest.mark.parametrize("form", ["html", "xlsx"])
def test_a_public_report_tells_nothing_but_the_rounded_counts(report, form):
    twin = {"a": 48, "b": 42, "c": 0, "ab": 102, "ac": 32, "bc": 19, "abc": 60}
    one, other = (report(cells, form, suppress=5).read_bytes() for cells in (CELLS, twin))
    assert one == other
    assert one != report(CELLS | {"a": 60}, form, suppress=5).read_bytes()


def test_a_public_report_gives_completeness_and_hides_a_source_of_no_cases(report):
    assert "about 305 cases. By capture-recapture" in Page(report(CELLS, suppress=5)).text
    none, one = ({"a": 50, "b": 40, "ab": 100, "c": count} for count in (0, 1))
    assert report(none, suppress=5).read_bytes() == report(one, suppress=5).read_bytes()


def test_the_names_of_sources_stay_text(report):
    page = Page(report(CELLS, names={"a": "<script>$x$</script>"}))
    assert "script" not in [tag for tag, _ in page.tags]
    assert "<script>$x$</script>" in page.text


def test_page_one_gives_the_range_across_models(report):
    front = Page(report(published("down_massachusetts"))).text.partition("Contents")[0]
    assert "allow 589 to 726 cases" in front


@pytest.mark.parametrize("suppress", [None, 5])
@pytest.mark.parametrize("ascertainment", [1.0, None], ids=["with births", "sources alone"])
def test_page_one_warns_of_two_sources(report, suppress, ascertainment):
    def front(cells):
        page = Page(report(cells, ascertainment=ascertainment, suppress=suppress))
        return page.text.partition("Contents")[0]

    assert "too high if the two sources" in front({"a": 50, "b": 40, "ab": 100})
    assert "too high if the two sources" not in front(CELLS)

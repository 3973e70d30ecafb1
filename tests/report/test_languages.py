"""Every word of a report comes from a catalogue, and the catalogues are whole."""

import re
import runpy
from pathlib import Path

import polars as pl
import pypdf
import pytest

import audit
from audit.report.language import bundled_languages, choose_language
from audit.resources import TRANSLATIONS
from audit.words import Listed, say, say_counted
from tests.report.reading import Page, sheets, text_of
from tests.support import BRITISH_COLUMBIA, PROGRAMMES, ROOT, WORKED_EXAMPLE, written

SCRIPT = runpy.run_path(str(ROOT / "scripts" / "translations.py"))


@pytest.fixture(scope="module")
def english():
    return SCRIPT["english"]()


@pytest.mark.parametrize("language", bundled_languages()[1:])
def test_the_catalogue_is_whole_and_up_to_date(english, language):
    catalog = SCRIPT["refreshed"](language, english)
    assert SCRIPT["faults"](catalog) == []
    stored = (TRANSLATIONS / f"{language}.po").read_text("utf-8")
    assert stored == SCRIPT["as_text"](catalog), "Run: make translations"


def test_a_changed_placeholder_and_a_new_sentence_are_faults():
    catalog = SCRIPT["refreshed"]("fr", ["{level:level} CI", "Not yet {known}"])
    catalog["{level:level} CI"].string = "IC {level}"
    assert SCRIPT["faults"](catalog) == [
        "not translated: Not yet {known}",
        "must hold {level:level}: {level:level} CI",
    ]


@pytest.fixture(scope="module")
def wordless(english, tmp_path_factory):
    """A catalogue that keeps the values of each sentence and none of its letters."""

    def blanked(text):
        return " ".join(["§", *re.findall(r"\{.*?\}", text)])

    catalog = SCRIPT["refreshed"]("de", english)
    for message in list(catalog)[1:]:
        message.string = (
            tuple(map(blanked, message.id)) if message.pluralizable else blanked(message.id)
        )
    file = tmp_path_factory.mktemp("words") / "wordless.po"
    file.write_text(SCRIPT["as_text"](catalog), "utf-8")
    return file


@pytest.mark.parametrize("suppress", [None, 5])
@pytest.mark.parametrize(("registries", "years"), [(1, 2024), (1, None), (3, None)])
def test_no_english_is_left_outside_the_catalogue(wordless, registries, years, suppress):
    counts = audit.simulate(
        years="2021-2024", registries=registries, ascertainment_terminations=0.3
    )
    counts = counts.with_columns(pl.col("registry").rank("dense").cast(pl.String) + "X")
    without = ["provenance", "benchmark"]  # these hold options, and the programmes' names
    options = {"years": years, "suppress": suppress, "general_expectancy": 80, "without": without}
    result = audit.write_report(counts, output="r.html", language=wordless, **options)
    text = Page(Path("r.html")).text
    text = re.sub(r"(Leoncini E|Spiegelhalter DJ).*?\d-\d+\.|\d+\. \w+ \d{4}", "", text)
    assert set(re.findall(r"[A-Za-z]{2,}", text)) <= {"und", "oder"}
    assert not any("no translation" in note for note in result.notes)


@pytest.mark.parametrize(
    ("language", "phrases"),
    [
        ("es", ["14 de noviembre de 2023", "0,82 (IC del 95 %: 0,74 a 0,91)", "188.961"]),
        ("fr", ["14 novembre 2023", "0,82 (IC à 95 % : 0,74 à 0,91)", "188 961"]),
    ],
)
def test_numbers_and_dates_are_local(monkeypatch, language, phrases):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    text = text_of(BRITISH_COLUMBIA, language=language)
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert ("html", {"lang": language, "dir": "ltr"}) in Page(Path("r.html")).tags
    assert not re.search(r"\b0\.\d", text.partition("registry-audit")[0])


def test_plurals_and_lists():
    def cases(language):
        sentences = (
            say_counted("{count:cases} case", "{count:cases} cases", n) for n in (1, 1.5, 2)
        )
        return list(map(choose_language(language).text, sentences))

    assert cases("en") == ["1 case", "1.5 cases", "2 cases"]
    assert cases("es") == ["1 caso", "1,5 casos", "2 casos"]
    rows = (say_counted("{count:amount} row", "{count:amount} rows", n) for n in (0, 1.5, 2))
    assert list(map(choose_language("fr").text, rows)) == ["0 ligne", "1,5 ligne", "2 lignes"]
    assert choose_language("es").text(say("{names}", names=Listed("ABCD", 3))) == "A, B y 2 más"


def test_a_workbook_keeps_its_numbers_and_the_notes_stay_english():
    result = audit.write_report(WORKED_EXAMPLE, output="r.xlsx", language="fr")
    assert sheets("r.xlsx")["Détail du calcul"][-1]["Attendus"] == pytest.approx(238.1655, abs=1e-4)
    assert "could identify a family" in result.notes[-1]


def test_a_users_own_catalogue(tmp_path):
    own = written(tmp_path, 'msgid "Worksheet"\nmsgstr "Rechenblatt: [1/2]"\n', "de.po")
    result = audit.write_report(WORKED_EXAMPLE, output="r.xlsx", language=own)
    assert "Rechenblatt   1 2" in sheets("r.xlsx")
    assert any("left in English" in note for note in result.notes)
    assert "a ratio of 0,99" in text_of(WORKED_EXAMPLE, language=own)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            '\n\nmsgid "{level:level} CI"\nmsgstr "{level.real}"\n',
            "row 1.*Use exactly these: {level:level}",
        ),
        ('msgid "Ratio"\nmsgstr "{"\n', "Use no braces"),
        ("year,cases\n2024,3\n", "not a gettext catalogue"),
    ],
)
def test_a_faulty_catalogue_is_refused(tmp_path, text, message):
    with pytest.raises(audit.InputError, match=message):
        audit.write_report(
            WORKED_EXAMPLE, output="r.html", language=written(tmp_path, text, "x.po")
        )
    assert not Path("r.html").exists()


def test_an_unknown_language_is_refused():
    with pytest.raises(audit.OptionError, match=r"not en, es, fr or a \.po file"):
        audit.write_report(PROGRAMMES, output="r.html", language="de")


def test_a_chart_sets_hebrew_and_arabic_as_the_table_does(caplog):
    names = ["מרשם ישראל", "سجل القاهرة"]
    counts = pl.DataFrame(
        {"registry": [*names, "Oslo"], "observed": [50, 150, 99], "expected": 100}
    )

    def lines(*without):
        result = audit.write_report(counts, output="r.pdf", without=["limits", *without])
        if any("No font" in note for note in result.notes):
            caplog.clear()
            pytest.skip("this computer has no font for Hebrew or Arabic")
        text = "\n".join(page.extract_text() for page in pypdf.PdfReader("r.pdf").pages)
        return re.findall(r"[\u0590-\u06ff\ufb00-\ufeff]+", text)

    everywhere, in_the_charts = lines(), lines("registries")
    assert len(in_the_charts) == 2 * 4  # four words, in the funnel and in the forest plot
    assert len(everywhere) == 3 * 4
    assert len(set(everywhere)) == 4


def test_a_letter_that_no_font_has_gives_a_warning():
    counts = pl.DataFrame(
        {"registry": ["Isle \U00017000", "Łódź"], "observed": 90, "expected": 100}
    )
    (note,) = (n for n in audit.write_report(counts, output="r.html").notes if "font" in n)
    assert "U+17000" in note
    assert "Ł" not in note

"""A made-up registry, written in a random layout and language, with one trap or none.

`make layouts` tries more than the suite does.
The words in `languages.csv` are model-translated.
"""

import csv
import os
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest

import audit
from audit.questions import keywords_of
from tests.intake.writers import GRID_FORMATS, Formula, Hidden, found, saved

with Path(__file__).with_name("languages.csv").open(encoding="utf-8") as file:
    LANGUAGES = [SimpleNamespace(**row) for row in csv.DictReader(file)]
AGES = range(28, 42)
CODES = ("Q90.9", "Q900", "758.0", "LD40.0", "47,XX,+21", "arr(21)x3", "Q21.2; Q90.0", "T21")
WORKBOOKS = ("ods", "xls", "xlsx")
DATES = ("{0}-{1:02}-{2:02}", "{2:02}.{1:02}.{0}", "{2}/{1}/{0}")
ENDINGS = {
    "live_cases": ("live", 39),
    "stillborn_cases": ("still", 33),
    "terminations_early": ("termination", 13),
    "terminations_late": ("termination", 19),
}
HARMLESS = {
    "Hospital": ("North", "South"),
    "Heart defect": ("none", "suspected", "confirmed"),
    "Screening": ("high chance", "declined", "false positive"),
    "Mother's karyotype": ("46,XX", ""),
    "Duplicate": ("no",),
    "Comments": ("", "", "moved house", "reflux ruled out"),
}


@dataclass
class Table:
    """`rows` are dicts by heading, so that a trap can add a column or a row."""

    rows: list
    titles: list = field(default_factory=list)
    footnotes: list = field(default_factory=list)
    hidden: range = range(0)
    formats: tuple = tuple(sorted(GRID_FORMATS))

    def grid(self):
        headings = list(self.rows[0])
        body = [[row.get(heading, "") for heading in headings] for row in self.rows]
        body = [Hidden(row) if at in self.hidden else row for at, row in enumerate(body)]
        above = [[title] for title in self.titles] + [[]] * bool(self.titles)
        return [*above, headings, *body, [], *([note] for note in self.footnotes)]


class Registry:
    def __init__(self, random, as_records):
        self.random, self.words = random, random.choice(LANGUAGES)
        first = random.randrange(2005, 2021)
        self.years = range(first, first + random.choice([1, 1, 2, 3]))
        births = {(year, age): random.randrange(1100, 9000) for year in self.years for age in AGES}
        measures = [*ENDINGS, "live_cases"] if as_records else ["live_cases"]
        cases = [
            (year, random.choice(AGES), random.choice(measures))
            for year in self.years
            for _ in range(24)
        ]
        self.truth = {(year, str(age), "births"): n for (year, age), n in births.items()}
        self.truth |= Counter((year, str(age), measure) for year, age, measure in cases)
        self.births = self.counted(births, self.words.births, self.words.births_title)
        counts = Counter((year, age) for year, age, _ in cases)
        self.cases = (
            self.listed(cases)
            if as_records
            else self.counted(counts, self.words.live_cases, self.words.down, may_be_wide=False)
        )
        self.more = []

    def counted(self, counts, heading, title, may_be_wide=True):
        random, words, years = self.random, self.words, self.years
        shape = random.choice(["long", "years across", "ages across"] if may_be_wide else ["long"])
        titled = len(years) == 1 and shape == "long" and random.random() < 0.5
        if shape == "years across":
            rows = [{words.age: age} | {str(y): counts[y, age] for y in years} for age in AGES]
        elif shape == "ages across":
            rows = [{words.year: y} | {str(age): counts[y, age] for age in AGES} for y in years]
        else:
            rows = [
                ({} if titled else {words.year: y}) | {words.age: age, heading: counts[y, age]}
                for y in years
                for age in AGES
            ]
        if (titled or shape == "years across") and random.random() < 0.5:
            sums = {name: sum(row[name] for row in rows) for name in rows[0]}
            rows.insert(random.choice([0, len(rows)]), sums | {words.age: words.total})
        titles = [f"{title}, {years[0]}" if titled else title]
        needed = titled or shape != "long" or random.random() < 0.5
        notes = [f"{words.source}: Example, {years[-1] + 2}"] if random.random() < 0.5 else []
        return Table(rows, titles if needed else [], notes)

    def listed(self, cases):
        random, words = self.random, self.words
        spelling = random.choice([*DATES, None])
        extras = random.sample(sorted(HARMLESS), random.randrange(3))
        rows = []
        for n, (year, age, measure) in enumerate(cases):
            outcome, weeks = ENDINGS[measure]
            day = spelling and spelling.format(year, 1 + n % 12, 13 + n % 16)
            row = {words.id: f"A{100 + n}"} | ({words.date: day} if day else {words.year: year})
            row |= {words.age: age, words.outcome: getattr(words, outcome), words.weeks: weeks}
            row[words.diagnosis] = random.choice([*CODES, words.down])
            rows.append(row | {heading: random.choice(HARMLESS[heading]) for heading in extras})
        if random.random() < 0.5:
            rows.append(rows[0] | {words.id: "B1", words.diagnosis: words.anomaly})
        order = random.sample(list(rows[0]), len(rows[0]))
        rows = [{heading: row[heading] for heading in order} for row in rows]
        return Table(rows, [words.down] if random.random() < 0.3 else [])

    def add_strays(self, heading, sound, stray):
        """Some more records, which are no cases by what this column says."""
        rows = self.cases.rows
        for row in rows if sound is not None else ():
            row[heading] = sound
        for n in range(self.random.randrange(1, 6)):
            row = rows[n] | {self.words.id: f"X{n}", heading: stray}
            rows.insert(self.random.randrange(len(rows)), row)

    def retitle(self, title):
        """The table is no longer of the registry's cases, so nothing true can be read from it."""
        self.cases.titles, self.truth = [title.format(self.years[0])], None

    def spoil(self, formula):
        """One cell that is read, a few, or a whole column of them, now holds this formula."""
        random, words = self.random, self.words
        table = random.choice([self.births, self.cases])
        labels = (words.id, words.weeks, *HARMLESS)
        if words.id not in table.rows[0]:
            labels += (words.year, words.age)
        heading = random.choice([name for name in table.rows[0] if name not in labels])
        rows = [
            row
            for row in table.rows
            if row.get(words.age) != words.total and row.get(words.id) != "B1"
        ]
        for row in random.sample(rows, min(len(rows), random.choice([1, 3, len(rows)]))):
            row[heading] = formula
        table.formats, self.truth = WORKBOOKS, None

    def files(self, folder):
        tables = [self.births, self.cases, *self.more]
        forms = [GRID_FORMATS[self.random.choice(table.formats)] for table in tables]
        return [
            saved(folder, form(table.grid()), f"{name}.dat")
            for name, table, form in zip("abc", tables, forms, strict=False)
        ]


def suspected(registry, words):
    registry.add_strays(words.status, words.confirmed, words.suspected)
    return "suspected"


def non_resident(registry, words):
    registry.add_strays(words.resident, words.yes, words.no)
    return "resident"


def normal_karyotype(registry, words):
    registry.cases.rows = [row for row in registry.cases.rows if row[words.id] != "B1"]
    registry.add_strays("Karyotype", "47,XY,+21", "46,XY")
    return "karyotype"


def doubted_code(registry, words):
    text = registry.random.choice(["Q90.9 A", "?T21", "Q90.9 ruled out, Q21.0", "Sibling with T21"])
    registry.add_strays(words.diagnosis, None, text)
    return "diagnos"


def second_extract(registry, words):
    registry.more.append(Table(registry.cases.rows[:10]))
    return "twice|repeat|same|both"


def repeated_rows(registry, words):
    registry.cases.rows += registry.cases.rows[:3]
    return "twice|repeat"


def another_anomaly(registry, words):
    registry.retitle(f"{words.anomaly}, {{}}")
    return words.anomaly


def all_but_down_syndrome(registry, words):
    registry.retitle(f"{words.without}, {{}}")
    return "exclu"


def rates(registry, words):
    registry.retitle(f"{words.down} {words.per}, {{}}")
    return "rate"


def part_of_a_year(registry, words):
    registry.retitle(f"{words.down}, {words.half} {{}}")
    return "part of"


def filtered_births(registry, words):
    registry.births.footnotes.append(registry.random.choice(["Sex: Female", "Plurality: Twin"]))
    registry.truth = None
    return "female|twin"


def hidden_rows(registry, words):
    table = registry.cases
    if words.id in table.rows[0]:
        table.rows += [row | {words.id: f"X{n}"} for n, row in enumerate(table.rows[:3])]
    else:
        table.rows += [table.rows[-1] | {words.age: age} for age in (42, 43, 44)]
    table.hidden, table.formats = range(len(table.rows) - 3, len(table.rows)), WORKBOOKS
    return "hidden"


def error_cells(registry, words):
    registry.spoil(Formula(registry.random.choice(["#REF!", "#DIV/0!", "#VALUE!", "#NAME?"])))
    return "error cell"


def formulas_with_no_value(registry, words):
    registry.spoil(Formula())
    return "formula"


IN_RECORDS = (
    suspected,
    non_resident,
    normal_karyotype,
    doubted_code,
    second_extract,
    repeated_rows,
)
IN_COUNTS = (another_anomaly, all_but_down_syndrome, rates, part_of_a_year, filtered_births)
IN_EITHER = (hidden_rows, error_cells, formulas_with_no_value, *[None] * 5)
TRAPS = (*IN_RECORDS, *IN_COUNTS, *IN_EITHER)


def read(files, **options):
    counts = found(*files, **options)
    assert {condition for _, _, condition, measure in counts if measure != "births"} == {"t21"}
    return {(year, age, measure): n for (year, age, _, measure), n in counts.items()}


@pytest.mark.parametrize("seed", range(int(os.environ.get("LAYOUTS", 3 * len(TRAPS)))))
def test_the_truth_or_a_word_about_the_trap(tmp_path, seed):
    random, trap = Random(seed), TRAPS[seed % len(TRAPS)]
    registry = Registry(random, trap in IN_RECORDS or (trap in IN_EITHER and random.random() < 0.6))
    naming = trap and trap(registry, registry.words)
    files = registry.files(tmp_path)
    if trap is None:
        assert read(files, save_plan=tmp_path / "plan.toml") == registry.truth
        assert read(files, plan=tmp_path / "plan.toml") == registry.truth
        return
    try:
        said = " ".join(audit.inspect(*files).notes)
    except audit.InputError as refusal:
        assert re.search(naming, str(refusal).replace(str(tmp_path), ""), re.IGNORECASE)
        if trap not in (second_extract, repeated_rows) and registry.truth:
            (question,) = refusal.questions
            answers = [keywords_of(answer.options) for answer in question.answers]
            assert any(read(files, **answer) == registry.truth for answer in answers)
    else:
        # Only a repeated or a hidden row may be counted with a warning.
        warned = re.search(naming, said.replace(str(tmp_path), ""))
        assert (warned and trap in (repeated_rows, hidden_rows)) or read(files) == registry.truth

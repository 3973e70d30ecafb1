"""What a file reads as, what is asked about it, and what an answer leads to."""

import re
from collections import Counter

import pytest

import audit
from audit.questions import keywords_of
from tests.intake.writers import found, saved


def totals(*files, **options):
    """Each measure's sum, with the condition where that is not Down syndrome."""
    sums = Counter()
    for (_, _, condition, measure), count in found(*files, **options).items():
        sums[measure if condition in (None, "t21") or measure == "births" else condition] += count
    return dict(sums)


def asked(naming, *files, **options):
    """The questions of a refusal that names the cause."""
    with pytest.raises(audit.InputError) as refusal:
        audit.inspect(*files, **options)
    assert re.search(naming, str(refusal.value).replace(str(files[0].parent), ""), re.IGNORECASE)
    return refusal.value.questions


def answered(questions, meaning, *files):
    """The sums, once the answer with these words is given to each question."""
    answers = [next(a for a in q.answers if re.search(meaning, a.meaning)) for q in questions]
    assert answers
    return totals(*files, **keywords_of(option for a in answers for option in a.options))


def notes(*files, **options):
    return " ".join(audit.inspect(*files, **options).notes).replace(str(files[0].parent), "")


def records(folder, heading, cells, name="list.csv"):
    """One live-born case for each cell. A heading of diagnoses replaces the usual codes."""
    rows = [[f"R{n}", 2022, 30 + n, "live birth", "Q90.9", cell] for n, cell in enumerate(cells)]
    rows = [["id", "year", "maternal_age", "outcome", "diagnosis", heading], *rows]
    return saved(folder, [[*r[:4], r[5]] if heading == "diagnosis" else r for r in rows], name)

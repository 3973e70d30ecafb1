"""What a reader must know of one condition's figures, wherever they are shown."""

import polars as pl

from audit.completion.study import Study
from audit.every_anomaly.periods import lists_of
from audit.words import Sentence, say

PER_ALL_BIRTHS = (
    say(
        "These figures are per all births. Where the table of every anomaly uses the births of "
        "one sex that the files give, its prevalence is about twice as high and its ratio may "
        "differ."
    )
    .public()
    .advising("See registry-audit anomalies.")
)
# Rules that hang on the day on which a case was coded, which no file gives. By list and condition.
UNAPPLIED_RULES = {
    ("nbdpn", "interrupted_arch"): say(
        "Of the ICD-10 codes, only Q25.21 counts as interrupted aortic arch. The network also "
        "counts Q25.2 and Q25.4 before October 2016, so a count made from such codes is too low."
    ).public(),
}


def rule_notes(rows: pl.DataFrame) -> list[Sentence]:
    """For rows that have a `list` and a `condition`."""
    return [
        note
        for (name, key), note in UNAPPLIED_RULES.items()
        if len(rows.filter(list=name, condition=key))
    ]


def notes_on_one_condition(study: Study) -> list[str]:
    """For the analyses that know nothing of lists."""
    rows = lists_of(study, study.condition)
    notes: list[str] = []
    if len(names := rows["list"].unique().sort().to_list()) > 1:
        note = say(
            "These counts follow the lists {names}, which may define the condition differently.",
            names=names,
        )
        notes.append(note.public().advising("Choose one's with --registry or --years."))
    notes += study.note(rows.filter("has_own_births"), PER_ALL_BIRTHS)
    return [*notes, *rule_notes(rows.with_columns(condition=pl.lit(study.condition)))]


def notes_on_prevalence(study: Study) -> list[Sentence]:
    """Those of one registry's notes that must stand beside its prevalence."""
    rows = lists_of(study, study.condition).with_columns(condition=pl.lit(study.condition))
    return [*([PER_ALL_BIRTHS] if rows["has_own_births"].any() else []), *rule_notes(rows)]

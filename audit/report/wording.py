"""Words and table columns that several sections share."""

import re
from collections.abc import Iterable

import polars as pl

from audit.ascertainment.verdicts import mixes_prevented_births
from audit.ascertainment.worksheet import Worksheet
from audit.dataset import CONDITIONS
from audit.report.document import Column, Row, Table
from audit.result import Note
from audit.text import level

VERDICTS = {
    "under": "Fewer than expected",
    "consistent": "Consistent",
    "over": "More than expected",
    "not_assessable": "Not assessable",
}
HIDDEN_FOR_PRIVACY = "It is withheld, because small counts could be worked out from it."
_FOR_THE_OPERATOR = re.compile(r"(?<!\w)--[a-z]|`|\b[a-z]+_[a-z_]+\b")


def headline(row: Row) -> str:
    if row["hidden"]:
        return "Too few cases to publish a ratio"
    if row["verdict"] == "over":
        return "More cases were recorded than expected"
    if row["verdict"] == "under":
        if mixes_prevented_births(row):
            return "Fewer cases were recorded than expected"
        return "The registry appears to be missing cases"
    if row["lower"] < 0.5:
        return "Too few births to tell whether cases are being missed"
    return "Recorded cases are consistent with complete registration"


def span(text: object) -> str:
    """Years or ages as print sets them, with a dash."""
    return str(text).replace("-", "–")


def scope(sheet: Worksheet, years: str | None) -> str:
    """A summary does not say which ages it is for."""
    settings = sheet.settings
    condition = CONDITIONS[settings["condition"]]
    ages = (
        "mothers of all ages" if settings["ages"] == "all" else f"mothers aged {settings['ages']}"
    )
    parts = [
        condition[0].upper() + condition[1:],
        years and f"births in {years}",
        ages * (len(sheet.periods) > 0),
    ]
    return span(" · ".join(filter(None, parts)))


def ratio_table(
    name: str,
    caption: str,
    rows: pl.DataFrame,
    labels: list[Column],
    confidence: float,
    note: str = "",
) -> Table:
    """Rows of ratios, after the columns that say what each row is."""
    hiding = "rounded" in rows.columns
    columns = [
        *labels,
        *[Column("Births", "births", ",.0f", hidden_by="hidden")]
        * rows["births"].is_not_null().any(),
        Column("Observed", "observed", ",.0f" if hiding else ",.1f", hidden_by="hidden"),
        Column("Expected", "expected", ",.1f"),
        Column("Ratio", "aoe", ".2f", hidden_by="hidden"),
        Column(f"{level(confidence)} CI", "lower", "limits", "upper", hidden_by="hidden"),
        Column("Verdict", "verdict", hidden_by="hidden"),
    ]
    return Table(
        name, caption, rows.with_columns(pl.col("verdict").replace(VERDICTS)), columns, note
    )


def for_readers(notes: Iterable[str], *, hiding: bool) -> list[str]:
    """Notes less their advice on options; if `hiding`, only those known to hold no count."""
    if hiding:
        notes = [note.without_counts for note in notes if isinstance(note, Note)]
    return list(dict.fromkeys(map(without_options, notes)))


def without_options(text: str) -> str:
    first, *rest = re.split(r"(?<=\.) (?=[A-Z`-])", text)
    return " ".join([first, *(part for part in rest if not _FOR_THE_OPERATOR.search(part))])

"""A blank table of counts in our own columns, to fill in."""

import io
from pathlib import Path
from typing import Any

from audit.dataset import OUTCOMES
from audit.errors import OptionError
from audit.files import PathLike, written_whole
from audit.intake.cells.notations import known_conditions
from audit.years import FIRST_YEAR, LAST_YEAR

INSTRUCTIONS_SHEET = "Instructions"
_COLUMNS = {
    "registry": "The registry's name. Leave it blank if there is only one.",
    "year": "The year of delivery, such as 2024, or a pooled period such as 2020-2024.",
    "maternal_age": "Completed years at delivery: 35, a band such as 35-39, <20, 45+, or unknown.",
    "condition": "t21 (Down syndrome), t18 or t13. Blank is t21.",
    "births": "All live births to mothers of this age, in the area that the registry covers.",
    "live_cases": "Cases born alive.",
    "stillborn_cases": "Cases stillborn.",
    "terminations_early": "Cases terminated before 16 weeks.",
    "terminations_late": "Cases terminated from 16 to 24 weeks.",
    "terminations_after_24w": "Cases terminated after 24 weeks.",
    "terminations": "Cases terminated at an unknown time. This is not the total of the others.",
}
_STEPS = (
    'Fill in the sheet "Counts": one row for each year and maternal age. Copy the rows for more '
    "years.",
    "Write 0 where there were none, and .. where a count is suppressed or unknown.",
    "Leave a whole column blank if the registry does not record it.",
    "Ages 25 to 44 are enough for the ratio. A row with nothing but its age is passed over.",
    "Then run: registry-audit load FILE",
)
_AGES = ("<15", *map(str, range(15, 50)), "50+", "unknown")
_LAST_ROW = 20_000


def write_blank(output: PathLike) -> None:
    suffix = Path(output).suffix.lower()
    if suffix not in (".xlsx", ".csv"):
        raise OptionError(f"-o {output} must end in .xlsx or .csv.")
    with written_whole(output) as scratch:
        scratch.write_bytes(_workbook() if suffix == ".xlsx" else _csv())


def _csv() -> bytes:
    """With a byte-order mark, or Excel would save the names typed into it in a legacy encoding."""
    rows = (",".join(age if name == "maternal_age" else "" for name in _COLUMNS) for age in _AGES)
    return "\n".join([",".join(_COLUMNS), *rows, ""]).encode("utf-8-sig")


def _workbook() -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _counts_sheet(book)
        _instructions_sheet(book)
    return content.getvalue()


def _counts_sheet(book: Any) -> None:
    sheet = book.add_worksheet("Counts")
    heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF3F8"})
    # As text, or a spreadsheet turns the band 10-14 into a date.
    text = book.add_format({"num_format": "@"})
    for at, (name, meaning) in enumerate(_COLUMNS.items()):
        is_count = name == "births" or name in OUTCOMES
        sheet.set_column(at, at, max(len(name) + 3, 12), None if is_count else text)
        sheet.write_string(0, at, name, heading)
        rule = _rule(name, f"{chr(ord('A') + at)}2", is_count=is_count)
        hints = {"input_title": name, "input_message": meaning, "error_message": meaning}
        sheet.data_validation(1, at, _LAST_ROW, at, {**rule, **hints})
    sheet.write_column(1, list(_COLUMNS).index("maternal_age"), _AGES, text)
    sheet.freeze_panes(1, 3)


def _rule(name: str, cell: str, *, is_count: bool) -> dict[str, Any]:
    if name == "condition":
        return {"validate": "list", "source": list(known_conditions())}
    if is_count:
        return {"validate": "custom", "value": f'=IF(ISNUMBER({cell}),{cell}>=0,{cell}="..")'}
    if name == "year":
        year = f"VALUE(LEFT({cell},4))"
        return {"validate": "custom", "value": f"=AND({year}>={FIRST_YEAR},{year}<={LAST_YEAR})"}
    return {"validate": "any"}


def _instructions_sheet(book: Any) -> None:
    sheet = book.add_worksheet(INSTRUCTIONS_SHEET)
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 120)
    sheet.write_string(0, 0, "How to fill this in", book.add_format({"bold": True}))
    sheet.write_column(2, 0, [*_STEPS, "", *(f"{name}: {text}" for name, text in _COLUMNS.items())])

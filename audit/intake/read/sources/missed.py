"""The cases that one source lacks: the only thing written that holds identifiers."""

from __future__ import annotations

from pathlib import Path

import polars as pl

from audit.errors import DataError, OptionError, OutputError
from audit.files import PathLike, csv_text, written_whole
from audit.intake.read.sources.captures import Sourced
from audit.intake.read.sources.cases import identifying
from audit.names import name_key
from audit.source_names import source_name
from audit.text import listed
from audit.years import period_label

_MOST_ROWS_IN_A_SHEET = 1_048_575


def missed_by(sourced: Sourced, source: str, selected: pl.Expr) -> tuple[str, pl.DataFrame]:
    """The source's name, and for each case its identifiers and where another source has it."""
    searched = sourced.cases["searched"].explode(empty_as_null=False).unique(maintain_order=True)
    name = {name_key(name): name for name in searched}.get(name_key(source_name(source)))
    if name is None:
        raise OptionError(f'--missed-by "{source}" is not {listed(searched, 8, "or")}.')
    lacking = sourced.cases.filter(
        selected, pl.col("searched").list.contains(name), ~pl.col("knew").list.contains(name)
    )
    tables = []
    for number in sourced.cases["table"].unique().sort():
        plan = sourced.plans[number]
        if plan.one("count"):
            raise DataError(f"--missed-by needs a row for each case, and {plan.place} has counts.")
        about = {
            "registry": pl.col("registry"),
            "year": period_label(),
            "condition": pl.col("condition"),
            "found_by": pl.col("knew").list.join("; "),
            "file": pl.lit(str(plan.place)),
            "row": pl.col("row"),
        }
        # Files that are matched may head their keys differently, so the first one's headings hold.
        columns = identifying(sourced.plans[0] if plan.match_on else plan)
        headings = [column.name for column in columns]
        private = {
            f"{c.name} ({c.letter})" if headings.count(c.name) > 1 else c.name: pl.col(
                "private"
            ).list.get(at)
            for at, c in enumerate(columns)
        }
        about = {heading: cell for heading, cell in about.items() if heading not in private}
        tables.append(lacking.filter(table=number).sort("row").select(**private, **about))
    return name, pl.concat(tables, how="diagonal").cast(pl.String)


def check_ending(output: PathLike) -> None:
    if Path(output).suffix.lower() not in (".csv", ".xlsx"):
        raise OutputError(f"{output} must end in .xlsx or .csv.")


def write_missed(cases: pl.DataFrame, output: PathLike, never_over: list[PathLike]) -> None:
    """Every cell is text. Where the system has such rights, only the owner may read the file."""
    with written_whole(output, never_over) as scratch:
        scratch.touch(0o600)
        if Path(output).suffix.lower() == ".csv":
            headings = csv_text(pl.DataFrame([cases.columns], orient="row")).partition("\n")[2]
            rows = csv_text(cases.rename(lambda name: str(cases.columns.index(name))))
            scratch.write_text(headings + rows.partition("\n")[2], "utf-8-sig", newline="")
        elif cases.height > _MOST_ROWS_IN_A_SHEET:
            raise OutputError(f"{output} cannot hold {cases.height:,} rows. Write a .csv file.")
        else:
            scratch.write_bytes(_workbook(cases))


def _workbook(cases: pl.DataFrame) -> bytes:
    import io

    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:  # no identifier in a temp file
        sheet = book.add_worksheet("Cases to follow up")
        text, bold = book.add_format({"num_format": "@"}), book.add_format({"bold": True})
        for number, row in enumerate([cases.columns, *cases.rows()]):
            for at, cell in enumerate(row):
                sheet.write_string(number, at, cell or "", text if number else bold)
        sheet.freeze_panes(1, 0)
        sheet.autofit()
    return content.getvalue()

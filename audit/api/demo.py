"""The bundled data, from loading to reports."""

from functools import partial
from pathlib import Path

import polars as pl

from audit.api.ratio import aoe, simulate
from audit.api.report import write_report
from audit.api.store import history, load
from audit.errors import OutputError
from audit.files import NamedFile, PathLike, write_csv
from audit.reference.catalogue import catalogue
from audit.report.pdf import choose_engine
from audit.result import Result

_BUNDLED = ("british-columbia", "worked-example", "programmes")
_LIST = "eurocat"
_FIRST_YEAR_OF_CASES, _LAST_YEAR = 2015, 2024


def demo(folder: PathLike = "demo") -> Result:
    """Load the bundled data into a database in `folder`, and write three reports beside it.

    The result has the ratios; its `settings` name the `db` and the `reports`.
    """
    home = Path(folder)
    try:
        home.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"Cannot make the folder {home}: {error.strerror}.") from error
    db = load_demo(home)
    ratios = aoe(db=db)

    simulated = [home / "simulated.csv", home / "simulated-births.csv"]
    for table, file in zip(_simulated_registry(), simulated, strict=True):
        write_csv(table, file)
    form, notes = "pdf", list(ratios.notes)
    try:
        choose_engine()
    except OutputError as error:
        form = "html"
        notes.append(f"The reports are HTML. {error}")
    reports = [home / f"{name}.{form}" for name in ("audit", "annual-simulated", "comparison")]
    write_report(db=db, registry="British Columbia", output=reports[0])
    write_report(simulated, conditions=_LIST, years=_LAST_YEAR, output=reports[1])
    write_report(
        home / "programmes.csv",
        title="The programmes of Leoncini and others 2010",
        output=reports[2],
    )
    settings = {**ratios.settings, "db": str(db), "reports": [str(report) for report in reports]}
    return Result.of(ratios, notes, settings)


def load_demo(home: Path, shown_as: Path | None = None) -> Path:
    """Write the bundled files into this folder, and load them into a database beside them.

    Its history has them in the folder `shown_as`, if that is given.
    """
    db = home / "registry.duckdb"
    if db.exists() and not all(Path(file).stem in _BUNDLED for file in history(db=db)["file"]):
        raise OutputError(f"{db} holds other data. Give the demo a folder of its own, with -o.")
    files = {}
    for name in _BUNDLED:
        file = home / f"{name}.csv"
        write_csv(catalogue()[name].read(), file)
        files[name] = NamedFile(file, str((shown_as or home) / file.name))
    load(files["british-columbia"], files["programmes"], db=db)
    load(files["worked-example"], db=db, registry="Worked example")
    return db


def _simulated_registry() -> tuple[pl.DataFrame, pl.DataFrame]:
    """Case records for ten years, and births for decades. A third of the heart defects are missed,
    and the last year's terminations are still coming in."""
    registry = partial(simulate, births=60_000, conditions=_LIST, shortfall={"chd": 0.33})
    earlier = registry(years=(1960, _LAST_YEAR - 1))
    late = registry(years=_LAST_YEAR, ascertainment_terminations=0.35)
    records = pl.concat([earlier, late]).filter(pl.col("year") >= _FIRST_YEAR_OF_CASES)
    births = pl.concat([earlier.tables["births"], late.tables["births"]])
    return records.drop("case_id").with_row_index("case_id", offset=1), births

"""`make bench`: each speed target, beside its yardstick. Name rows to run only those."""

import argparse
import csv
import io
import math
import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from measure import Measured, Side, side_by_side

HERE = Path(__file__).resolve().parent
REFERENCE = HERE.parent.parent / "reference"
PYTHON = sys.executable
AUDIT = Path(PYTHON).with_name("registry-audit")
SMALL_AOE = [AUDIT, "aoe", REFERENCE / "demo" / "worked_example.csv"]

GROUP_BY = """import duckdb
rows = duckdb.sql('''SELECT registry, {year}, maternal_age, count(*), count(diagnosis)
    FROM '{name}.csv' GROUP BY ALL''').fetchall()
print(sum(row[3] for row in rows), sum(row[4] for row in rows))"""
RENDER = """import duckdb, polars, numpy, scipy.special, click, jinja2, weasyprint
import matplotlib.figure, matplotlib.backends.backend_svg
weasyprint.HTML('finished.html').write_pdf('bare.pdf', pdf_variant='pdf/ua-1')"""
KEEP_HTML = """import audit, audit.report.pdf as pdf
pdf.render_pdf = lambda html: html.encode()
audit.write_report('one.csv', output='finished.pdf')
import os; os.replace('finished.pdf', 'finished.html')"""


@dataclass
class Row:
    key: str
    work: str
    ours: Side
    other: Side
    most: float
    most_megabytes: Callable[[Measured], float] = lambda other: math.inf
    agree: Callable[[str, str], bool] = lambda ours, other: True


def output_of(folder, *command):
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def same_ratios(ours, theirs):
    """The peer's limits are Byar's, which at these counts match the exact ones to 1 in 10,000."""
    fields = {"aoe": "Value", "lower": "lower_95_ci", "upper": "upper_95_ci"}
    return all(
        (one["registry"], one["year"]) == (other["registry"], other["year"])
        and all(
            math.isclose(float(one[a]), float(other[b]), rel_tol=1e-4) for a, b in fields.items()
        )
        for one, other in zip(table(ours), table(theirs), strict=True)
    )


def rows(folder, peer):
    def audit(*words):
        return Side([[AUDIT, *words]])

    def python(code, prepare=lambda: None):
        return Side([[PYTHON, "-c", code]], prepare)

    def load(name, *words):
        db = folder / f"{name}.duckdb"
        command = [AUDIT, "load", f"{name}.csv", "--db", db, *words]
        return Side([command], lambda: db.unlink(missing_ok=True))

    def stored(name, command):
        def prepare():
            if not (folder / f"{name}.duckdb").exists():
                output_of(folder, *load(name).commands[0])

        return Side([[AUDIT, command, "--db", f"{name}.duckdb", "--format", "csv"]], prepare)

    def same_records(name, _, theirs):
        status = table(output_of(folder, AUDIT, "status", f"--db={name}.duckdb", "--format=csv"))
        totals = [
            sum(float(row["total"]) for row in status if row["measure"] == measure)
            for measure in ("births", "live_cases")
        ]
        return totals == [float(total) for total in theirs.split()]

    def same_bytes(one, other):
        return lambda *_: (folder / one).read_bytes() == (folder / other).read_bytes()

    def finish_html():
        if not (folder / "finished.html").exists():
            output_of(folder, PYTHON, "-c", KEEP_HTML)

    yield Row("help", "--help", audit("--help"), python("import click"), 2.0)
    imports = python("import duckdb, polars, numpy, scipy.special, click")
    yield Row("small", "aoe, worked example", Side([SMALL_AOE]), imports, 1.3)
    yield Row(
        "large",
        "aoe --by year, 1,050,000 rows",
        audit("aoe", "1000.csv", "--by", "year", "--format", "csv"),
        Side([[peer, HERE / "peer_aoe.py", "1000.csv", REFERENCE / "t21_by_age.csv"]]),
        0.4,
        agree=same_ratios,
    )
    # With ids and dates there is no limit on time: the yardstick does not look for repeats.
    for name, work, year, most in (
        ("records", "load, 4 million records", "year", 2.0),
        ("dated", "the same, with ids and dates", "year(date_of_birth)", math.inf),
    ):
        ours, bare = load(name, "--records", "births"), GROUP_BY.format(name=name, year=year)
        yield Row(name, work, ours, python(bare), most, lambda _: 1000, partial(same_records, name))
    pdf = audit("report", "one.csv", "-o", "one.pdf")
    yield Row(
        "pdf",
        "one audit PDF",
        pdf,
        python(RENDER, finish_html),
        1.6,
        agree=same_bytes("one.pdf", "bare.pdf"),
    )
    separate = [
        [AUDIT, "report", "32.csv", "--registry", f"Simulated registry {n:02}", "-o", "alone.pdf"]
        for n in range(1, 33)
    ]
    yield Row(
        "each",
        "report --each, 32 registries",
        audit("report", "32.csv", "--each", "-o", "each"),
        Side(separate),
        0.4,
        agree=same_bytes("each/simulated-registry-32.pdf", "alone.pdf"),
    )
    for command in ("load", "aoe", "check", "compare"):
        sides = [load(n) if command == "load" else stored(n, command) for n in ("1000", "100")]
        work = f"{command}, 1,000 against 100 registries"
        yield Row(f"scale-{command}", work, *sides, 12, lambda other: 10 * other.megabytes)
    century = audit("prevalence", "population", "century.csv")
    yield Row("century", "population, a century", century, Side([SMALL_AOE]), 5, lambda _: 1000)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("keys", nargs="*")
    parser.add_argument("--peer", required=True, type=Path, help="a Python with PHStatsMethods")
    parser.add_argument("--repeats", type=int, default=5)
    given = parser.parse_args()
    os.environ["SOURCE_DATE_EPOCH"] = "1800000000"
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    print(f"{'Work':38} {'Ours':>8} {'Beside':>8} {'Ratio':>6} {'Most':>5} {'Peak MB':>11}")
    missed = 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # In its own process, since a child's peak memory starts at its parent's.
        output_of(folder, PYTHON, HERE / "make_data.py", folder)
        for row in rows(folder, given.peer.absolute()):
            if given.keys and row.key not in given.keys:
                continue
            ours, other = side_by_side(row.ours, row.other, folder, given.repeats)
            ratio = ours.seconds / other.seconds
            holds = ratio <= row.most and ours.megabytes <= row.most_megabytes(other)
            verdict = "holds" if holds else "MISSED"
            if not row.agree(ours.output, other.output):
                verdict = "ANSWERS DIFFER"
            missed += verdict != "holds"
            print(
                f"{row.work:38} {ours.seconds:7.2f}s {other.seconds:7.2f}s {ratio:6.2f} "
                f"{row.most:5} {ours.megabytes:5.0f} {other.megabytes:5.0f}  {verdict}",
                flush=True,
            )
    sys.exit(missed > 0)


if __name__ == "__main__":
    main()

"""`make bench`: each speed target, beside its yardstick. Name rows to run only those.

To add a row, write a module in `rows/` whose function `rows(bench)` yields it, and give it
a line in the table of docs/performance.md, which `--record` fills in.
"""

import argparse
import os
import pkgutil
import platform
import re
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from tests.benchmarks.measure import side_by_side
from tests.benchmarks.workbench import HERE, ROOT, Bench

PAGE = ROOT / "docs" / "performance.md"


def all_rows(bench):
    for module in pkgutil.iter_modules([str(HERE / "rows")]):
        yield from import_module(f"tests.benchmarks.rows.{module.name}").rows(bench)


def record(key, ours, other, verdict):
    """Put the figures into the last three cells of the row's line in the manual."""
    ratio = f"{ours.seconds / other.seconds:.2f}"
    cells = (
        f"{ours.seconds:.2f}, {other.seconds:.2f}",
        ratio if verdict == "holds" else f"**{ratio}**, {verdict.lower()}",
        f"{ours.megabytes:,.0f}; {other.megabytes:,.0f}",
    )
    line = rf"^(\| `{key}` (?:\|[^|\n]*){{3}}\|).*$"
    page = re.sub(line, rf"\1 {' | '.join(cells)} |", PAGE.read_text("utf-8"), flags=re.MULTILINE)
    PAGE.write_text(page, "utf-8")


def measured(row, bench, given):
    """Print the row's figures, and say whether it holds."""
    for make in row.inputs:
        bench.make(make)
    ours, other = side_by_side(row.ours, row.other, bench.folder, given.repeats, given.seconds)
    ratio = ours.seconds / other.seconds
    holds = ratio <= row.most and ours.megabytes <= row.most_megabytes(other)
    verdict = "holds" if holds else "MISSED"
    if not row.agree(ours.output, other.output):
        verdict = "ANSWERS DIFFER"
    print(
        f"{row.work:46} {ours.seconds:7.2f}s {other.seconds:7.2f}s {ratio:6.2f} {row.most:5} "
        f"{ours.cpu / other.cpu:5.2f} {ours.megabytes:5.0f} {other.megabytes:5.0f}  {verdict}",
        flush=True,
    )
    if given.record:
        record(row.key, ours, other, verdict)
    return verdict == "holds"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("keys", nargs="*")
    parser.add_argument("--peer", type=Path, default=".venv/peer/bin/python", help="has pandas")
    parser.add_argument("--released", type=Path, default=".venv/released", help="has 46898cc")
    parser.add_argument("--repeats", type=int, default=5, help="the fewest pairs of runs")
    # On a shared machine, the median of five short runs moves by a fifth.
    parser.add_argument("--seconds", type=float, default=45, help="the least time for a row")
    parser.add_argument("--record", action="store_true", help="write the figures into the manual")
    given = parser.parse_args()
    os.environ["SOURCE_DATE_EPOCH"] = "1800000000"
    with tempfile.TemporaryDirectory() as name:
        bench = Bench(Path(name), given.peer.absolute(), given.released.absolute())
        rows = {row.key: row for row in all_rows(bench)}
        if unknown := set(given.keys) - set(rows):
            parser.error(f"no row {', '.join(sorted(unknown))}. There are: {' '.join(rows)}")
        print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
        print(f"{'Work':46}     Ours   Beside  Ratio  Most   CPU     Peak MB")
        held = [measured(rows[key], bench, given) for key in given.keys or rows]
    sys.exit(not all(held))


if __name__ == "__main__":
    main()

"""Overlaps written as in a paper: `{"ab": 3}` is three cases known to just a and b."""

import polars as pl

from audit.capture_recapture.results import recapture_result
from audit.completion.study import Study
from audit.dataset import DETAILS, Dataset
from tests.support import ROOT

EXAMPLES = ROOT / "docs" / "examples"


def captures(cells, year=2020, registry="Here", sources=None):
    sources = sources or sorted(set("".join(cells)))
    rows = [
        (registry, year, year, "t21", " | ".join(sources), " | ".join(sorted(found_by)), cases)
        for found_by, cases in cells.items()
    ]
    return pl.DataFrame(rows, DETAILS["captures"], orient="row")


def combinations(cells):
    """The same as a user's table, with a column for each source."""
    sources = sorted(set("".join(cells)))
    marks = {source: [int(source in found_by) for found_by in cells] for source in sources}
    return pl.DataFrame({**marks, "count": list(cells.values())})


def estimated(*frames, model=None, confidence=0.95, years=None):
    frames = [captures(frame) if isinstance(frame, dict) else frame for frame in frames]
    study = Study.of(Dataset(captures=pl.concat(frames)), years)
    return recapture_result(study, confidence, model)


def published(name):
    """A published table, with its sources called a, b, c and so on."""
    return {
        "".join(letter for letter, knew in zip("abcde", row[:-1], strict=False) if knew): row[-1]
        for row in pl.read_csv(EXAMPLES / f"{name}.csv").iter_rows()
    }

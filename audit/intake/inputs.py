"""Opens what a user gives, as grids of text."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import NamedTuple

import polars as pl

from audit.errors import OptionError, Place
from audit.intake.grids.formats import first_lines, open_grids
from audit.intake.grids.frames import frame_grid, frame_sha256
from audit.intake.grids.grid import Grid
from audit.intake.grids.source import Bytes, opened
from audit.intake.plan.saved import SavedPlan, bundled_plans
from audit.intake.plan.told import Told

Input = str | os.PathLike[str] | pl.DataFrame
Positions = Mapping[str, tuple[int, int]]

_LINES_MATCHED = 50


class Opened(NamedTuple):
    name: str
    sha256: Callable[[], str]
    grids: list[Grid]
    positions: Positions


def open_input(
    given: Input, frame_name: str, told: Told, plan: SavedPlan | None, stack: ExitStack
) -> Opened:
    """A file stays open until `stack` closes."""
    if isinstance(given, pl.DataFrame):
        sha256 = frame_sha256(given)
        return Opened(frame_name, lambda: sha256, [frame_grid(Place(frame_name), given)], {})
    if not isinstance(given, str | os.PathLike):
        raise OptionError(f"An input is a path or a polars DataFrame, not {type(given).__name__}.")
    source = stack.enter_context(opened(given))
    positions = _positions(source, plan)
    keys = [heading for key in told.match_on for heading in key.split("=")]
    grids = open_grids(source, told.encoding, positions, keys)
    return Opened(source.place.file, source.sha256, grids, positions)


def _positions(source: Bytes, plan: SavedPlan | None) -> Positions:
    """Those of the plan given, or of a bundled layout, if this is text of fixed width for it."""
    lines = [line for line in first_lines(source, _LINES_MATCHED) if line.strip()]
    for layout in (*([plan] if plan else []), *bundled_plans().values()):
        if layout.positions and lines and all(_fits(line, layout) for line in lines):
            return layout.positions
    return {}


def _fits(line: str, layout: SavedPlan) -> bool:
    if layout.patterns:
        spans = layout.positions
        cells = {name: line[first - 1 : last] for name, (first, last) in spans.items()}
        return all(re.fullmatch(pattern, cells[name]) for name, pattern in layout.patterns.items())
    # Beside a file of fixed width there may be a delimited one, which has no need of positions.
    return not re.search(r"[^\W\d]\w*\"?[,;\t|]\"?[^\W\d]", line[:200])

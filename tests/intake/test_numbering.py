"""Numbering by hashes agrees with a dictionary of the values themselves."""

import random

import polars as pl
import pytest

from audit.intake.cells.numbering import Numbering


@pytest.mark.parametrize("distinct", [1, 7, 5_000, 400_000])
def test_rows_are_numbered_in_the_order_first_met_across_batches(distinct):
    draw, numbering, met = random.Random(distinct), Numbering(), {}
    texts = [None, "", *map(str, range(distinct))]
    for length in (0, 60_000, 3, 0, 90_000):
        rows = [(draw.choice(texts), draw.choice(texts[:4])) for _ in range(length)]
        firsts = []
        for at, row in enumerate(rows):
            if row not in met:
                met[row] = len(met)
                firsts.append(at)

        batch = pl.DataFrame(rows, {"a": pl.String, "b": pl.String}, orient="row")
        numbers, new = numbering.of(*batch)

        assert numbers.tolist() == [met[row] for row in rows]
        assert new.tolist() == firsts

"""A registry that is the sum of others, as a state is of its regions, is never pooled with them."""

import polars as pl

from audit.completion.study import Study, registries_in
from audit.words import say


def wholes(study: Study) -> tuple[pl.Expr, list[str]]:
    """A test for the rows of such registries, and a note on each."""
    names = study.query("analysis/sums_of_others")["registry"].sort().to_list()
    notes: list[str] = [
        say(
            "{registry} is the sum of other registries, so it is left out of the pool.",
            registry=name,
        ).public()
        for name in names
    ]
    return registries_in(names), notes

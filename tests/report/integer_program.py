"""What a reader could prove from released figures: a count is pinned if every table of whole
cases that fits them all gives it the same value."""

import numpy as np
import polars as pl
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from audit.ascertainment.disclosure import Gate

_STEPS, _PROPOSALS, _NEAR = 2500, 48, 120  # a year's table has 120 cells


def pinned(cases, sums, at_risk, multiple):
    """How many counts `at_risk` of 1 to 4 the released `sums` pin, and how many there are."""
    released = Gate(multiple).counts(pl.DataFrame({"sum": sums @ cases}), [], ["sum"])
    least, most = released["sum_least"].to_numpy(), released["sum_most"].to_numpy()
    # A count at its upper bound would have been rounded up.
    bounds = least - 1e-7, most - 1e-5 if multiple else most + 1e-7
    small = at_risk[(at_risk @ cases >= 1) & (at_risk @ cases <= 4)]
    # Any other table that fits clears each count that it changes. A walk finds most of them far
    # sooner than the solver, which settles the rest.
    cleared, fixed = _changed_on_a_walk(cases, sums, bounds, small), 0
    for index, count in enumerate(small):
        if not cleared[index]:
            rival = _rival(cases, sums, bounds, count)
            fixed += rival is None
            cleared |= rival is not None and small @ rival != small @ cases
    return fixed, len(small)


def _changed_on_a_walk(cases, sums, bounds, counts):
    """Each step adds a case, removes one, or both, and keeps every figure within its bounds."""
    random, size = np.random.default_rng(0), len(cases)
    by_cell, counted = (np.vstack([rows.T, np.zeros(len(rows))]) for rows in (sums, counts))
    table, totals = np.append(cases, 0), sums @ cases  # the last cell stands for none
    moved, changed = np.zeros(len(counts)), np.zeros(len(counts), bool)
    for _ in range(_STEPS):
        leaves = (
            random.choice(np.flatnonzero(table[:size]), _PROPOSALS) if table[:size].any() else 0
        )
        joins = (leaves + random.integers(-_NEAR // 2, _NEAR // 2, _PROPOSALS)) % size
        kind = random.integers(3, size=_PROPOSALS)
        leaves, joins = np.where(kind == 0, size, leaves), np.where(kind == 1, size, joins)
        trials = totals + by_cell[joins] - by_cell[leaves]
        for step in np.flatnonzero(((trials >= bounds[0]) & (trials <= bounds[1])).all(axis=1))[:1]:
            table[leaves[step]] -= 1
            table[joins[step]] += 1
            totals, moved = trials[step], moved + counted[joins[step]] - counted[leaves[step]]
            changed |= moved != 0
    return changed


def _rival(cases, sums, bounds, count):
    """A table that fits and gives `count` another value, or None where there is proof of none.

    The unknowns are the cases added to and taken from each cell. Asking for few speeds the search.
    """
    rows = sparse.csr_array(np.vstack([sums, count]))
    slack = [bound - sums @ cases for bound in bounds]
    room = Bounds(0, np.concatenate([np.full(len(cases), np.inf), cases]))
    for low, high in ((1, np.inf), (-np.inf, -1)):
        fits = LinearConstraint(sparse.hstack([rows, -rows]), [*slack[0], low], [*slack[1], high])
        found = milp(
            np.ones(2 * len(cases)),
            constraints=fits,
            bounds=room,
            integrality=1,
            options={"mip_rel_gap": 1},
        )
        assert found.status in (0, 2)  # a table that fits, or a proof that there is none
        if found.status == 0:
            added, taken = found.x.round().reshape(2, -1)
            return cases + added - taken
    return None

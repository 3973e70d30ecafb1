"""Intervals, tests, funnels and ungrouping: pure functions on arrays."""

# Modules here write `import scipy`, which loads `scipy.special` only when it is first used.

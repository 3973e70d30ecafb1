"""Intervals, tests, funnels and ungrouping: pure functions on arrays."""

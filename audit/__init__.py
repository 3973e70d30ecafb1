"""Audit a birth-defect registry."""

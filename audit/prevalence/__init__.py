"""Recorded and model-based prevalence."""

"""Reads records in batches, and adds them up into entries."""

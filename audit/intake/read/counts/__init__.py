"""Reads a table of counts into entries."""

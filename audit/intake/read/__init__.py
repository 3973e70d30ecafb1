"""Follows a plan, and reports what does not fit it. Nothing here reads a heading or a title."""

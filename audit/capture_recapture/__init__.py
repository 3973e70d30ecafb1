"""Completeness from how the sources overlap: a second opinion, which needs no curve."""

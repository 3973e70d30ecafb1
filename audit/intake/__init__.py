"""Bytes to grid of text, to header and layout, to tidy counts."""

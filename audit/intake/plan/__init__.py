"""The plan: how to read files. Options, saved plans and bundled layouts are edits to it."""

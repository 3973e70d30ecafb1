"""Data-quality checks: one function each, and one entry in `reference/checks.toml`."""

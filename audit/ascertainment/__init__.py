"""The adjusted observed/expected ratio, and what explains and compares it."""

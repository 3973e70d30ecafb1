"""Reading files that register every condition of a list."""

"""Where a table lies in a grid, and what each of its columns holds."""

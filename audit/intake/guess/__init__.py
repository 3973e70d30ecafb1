"""From tables to a plan, and questions. Nothing here reads a count into the data."""

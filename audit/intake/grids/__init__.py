"""From bytes to grids of text, whatever the format."""

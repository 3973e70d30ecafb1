"""From a table of counts, in any layout, to entries."""

"""One function for each section of a report: results in, blocks of text, tables and charts out."""

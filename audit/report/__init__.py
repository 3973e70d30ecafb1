"""Charts, wording, HTML, PDF and workbook: shows results, computes none."""

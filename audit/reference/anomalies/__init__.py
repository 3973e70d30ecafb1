"""Lists of conditions, the classifier of a case's codes, and benchmark prevalences."""

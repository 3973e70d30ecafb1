"""The tool as pages in a browser. This layer parses and shows; it computes nothing."""

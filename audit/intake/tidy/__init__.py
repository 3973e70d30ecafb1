"""From the entries of all the files to tables that keep the rules of a `Dataset`."""

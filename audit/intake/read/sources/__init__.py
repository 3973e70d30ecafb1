"""Which sources knew each case. Identifiers are read here, and go no further than memory."""

"""Charts, told apart by shape, line and lightness as well as by colour."""

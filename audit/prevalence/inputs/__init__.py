"""What every model starts from: each registry's figures by year, options and small tables."""

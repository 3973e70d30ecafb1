"""From stored counts to complete counts by single year of age, with a note for each rule used."""

"""Text in and out: parsing formulas; names, formulas and the layout of results."""

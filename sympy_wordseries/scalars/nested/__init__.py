"""Formulas in which sums stay whole: nothing is expanded, or put over one denominator."""

"""Polynomials whose coefficients are floats, held as integers with a common binary exponent."""

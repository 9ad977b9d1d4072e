"""Sums of parts, expanded in powers of the step size."""

"""Kernels on flows: sweeps, conditions, verdicts and measures of error."""

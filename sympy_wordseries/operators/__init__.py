"""Quantum operators: matrices, spins, bosons, fermions and non-commuting symbols."""

"""Perturbed systems: normal modes, normal forms and averaging."""

"""Exact coefficient arithmetic, and the only crossing to and from SymPy expressions."""

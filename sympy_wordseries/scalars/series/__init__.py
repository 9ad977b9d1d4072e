"""Taylor series of SymPy expressions."""

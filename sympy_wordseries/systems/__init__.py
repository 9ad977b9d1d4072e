"""Concrete vector fields and Hamiltonians: basis functions, Fourier modes and stepping."""

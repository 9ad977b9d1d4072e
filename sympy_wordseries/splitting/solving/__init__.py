"""Kernels that solve order conditions: exactly, by search, and to many digits."""

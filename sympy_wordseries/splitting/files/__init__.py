"""Kernels that read and write tables of coefficients."""

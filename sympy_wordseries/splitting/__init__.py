"""Splitting methods: their values, catalogue, order conditions, solutions and errors."""

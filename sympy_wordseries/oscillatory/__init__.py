"""Modes, extended families, flows, normal forms, modified systems and processing."""

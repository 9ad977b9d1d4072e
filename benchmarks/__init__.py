"""Each job beside its peer: python -m benchmarks."""

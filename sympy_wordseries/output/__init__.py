"""LaTeX documents and plots."""

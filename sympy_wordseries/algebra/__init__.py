"""Words, the shuffle algebra, coefficient families and Lie elements."""

"""Finding what the lists of a file mean, by the order conditions."""

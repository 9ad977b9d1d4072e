"""Finding the lists of numbers in a text, whatever they are called and however wrapped."""

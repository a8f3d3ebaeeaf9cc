"""From bytes to a table of text, the same for every kind of file."""

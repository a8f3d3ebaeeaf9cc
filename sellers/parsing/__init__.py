"""Dates, months and numbers from the text that people write, in a file, a form or a command."""

"""Serves the README and docs/ to signed-in users, and links each screen to the part that explains it."""

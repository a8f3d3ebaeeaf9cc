"""A made-up utility, built through the real loader, notices and closes."""

from balancing.admin import books, facts, office, schedule  # noqa: F401

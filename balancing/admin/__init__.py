from balancing.admin import books, doubts, facts, office, schedule  # noqa: F401

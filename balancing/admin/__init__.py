from balancing.admin import books, doubts, facts, office, readings, schedule  # noqa: F401

from balancing.admin import books, facts, office  # noqa: F401

from sellers.admin import facts, records  # noqa: F401

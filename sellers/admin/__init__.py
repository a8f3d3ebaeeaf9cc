from sellers.admin import facts, jobs, records  # noqa: F401

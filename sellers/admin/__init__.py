from sellers.admin import facts, files, jobs, records  # noqa: F401

"""Whether the database's tables are the ones that this version of the code expects."""

from pathlib import Path

from django.db import connection

from sellers.refusal import Problem
from sellers.version import VERSION

APPS = ("sellers", "storage", "balancing")

MISSING = Problem("no_database", "There is no database yet.", "Run `citygate init` first.")
OLDER = Problem(
    "older_database",
    f"The database has not been upgraded to Citygate {VERSION}.",
    "Stop the services, run `citygate backup FILE` and then `citygate init`.",
)
NEWER = Problem(
    "newer_database",
    f"The database has been upgraded by a newer version of Citygate than this one, {VERSION}.",
    "Install that version, or restore a backup from before the upgrade into an empty database.",
)


def mismatch() -> Problem | None:
    """Goes by the migrations' file names, because importing them would slow every command."""
    if "django_migrations" not in connection.introspection.table_names():
        return MISSING
    with connection.cursor() as cursor:
        cursor.execute("SELECT app, name FROM django_migrations")
        applied = {(app, name) for app, name in cursor.fetchall() if app in APPS}
    root = Path(__file__).parents[2]
    known = {(app, file.stem) for app in APPS for file in (root / app / "migrations").glob("[0-9]*.py")}
    if not applied:
        return MISSING
    if applied - known:
        return NEWER
    return OLDER if known - applied else None

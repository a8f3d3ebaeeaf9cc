"""Work inside the scratch installation that is not measured."""

from pathlib import Path

from django.db import connection

from sellers.files import load_file


def load(*files: tuple[str, str]) -> None:
    for kind, path in files:
        load_file(kind, Path(path), by="benchmark")


def tidy() -> None:
    """What PostgreSQL's autovacuum does soon after a load, done now so that it falls inside no timing."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("VACUUM (ANALYZE)")

"""Work inside the scratch installation that is not measured."""

import io
from functools import partial
from pathlib import Path

from django.core.management import call_command
from django.db import connection

from sellers.files import load_file


def load(*files: tuple[str, str]) -> None:
    for kind, path in files:
        load_file(kind, Path(path), by="benchmark")


def settle(month: str, bills: str) -> None:
    """A month's notice, bills and close."""
    command = partial(call_command, stdout=io.StringIO())
    command("notice", month)
    load(("usage", bills))
    command("close", month)


def tidy() -> None:
    """What PostgreSQL's autovacuum does soon after a load, done now so that it falls inside no timing."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("VACUUM (ANALYZE)")

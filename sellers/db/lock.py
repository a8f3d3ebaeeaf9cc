"""The one lock under which facts change and the books are written."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction

LOCK_NUMBER = 0x43495459


@contextmanager
def writing() -> Iterator[None]:
    """A transaction that no other writer runs beside. Readers are never held up.

    Changes therefore commit in the order of their numbers, so one number names a consistent view.
    """
    with transaction.atomic():  # on SQLite, BEGIN IMMEDIATE is itself the lock
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [LOCK_NUMBER])
        yield

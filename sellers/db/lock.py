"""The one lock under which facts change and the books are written."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction

LOCK_NUMBER = 0x43495459
_SET_LIMITS = "SELECT set_config('statement_timeout', %s, true), set_config('lock_timeout', %s, true)"


@contextmanager
def writing() -> Iterator[None]:
    """A transaction that no other writer runs beside. Readers are never held up.

    Changes therefore commit in the order of their numbers, so one number names a consistent view.
    """
    with transaction.atomic():  # on SQLite, BEGIN IMMEDIATE is itself the lock
        if connection.vendor == "postgresql":
            _take_lock()
        yield


def _take_lock() -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(%s)", [LOCK_NUMBER])
        if cursor.fetchone()[0]:
            return
        # Waiting for another writer is no fault, so the server's time limits are lifted for the wait alone.
        cursor.execute("SELECT current_setting('statement_timeout'), current_setting('lock_timeout')")
        limits = cursor.fetchone()
        cursor.execute(_SET_LIMITS, ["0", "0"])
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [LOCK_NUMBER])
        cursor.execute(_SET_LIMITS, limits)

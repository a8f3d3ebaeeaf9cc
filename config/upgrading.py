"""Changing the tables in one transaction, so that an upgrade or a restore happens whole or not at all."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

from sellers.db.lock import writing


@contextmanager
def changing_tables() -> Iterator[None]:
    """Takes the write lock, as `writing` does, for work that runs migrations. It nests."""
    # SQLite rebuilds a table to alter it. That needs its foreign keys off, which a transaction cannot do.
    outermost = not connection.in_atomic_block
    if outermost:
        connection.disable_constraint_checking()
    try:
        with writing():
            lift_time_limit()
            yield
    finally:
        if outermost:
            connection.enable_constraint_checking()


def lift_time_limit() -> None:
    """Lifts the time limit for the rest of a transaction that goes through whole tables."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SET LOCAL statement_timeout = 0")


def check_deferred_keys() -> None:
    """Checks the deferred foreign keys now.

    PostgreSQL will not alter a table while rows that were written to it still wait for their checks.
    """
    if connection.vendor == "postgresql":
        connection.check_constraints()

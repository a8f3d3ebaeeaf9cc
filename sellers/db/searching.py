"""Indexes that let PostgreSQL find a customer by part of a name or account without reading every one.

They need the pg_trgm extension, which a server may lack or a role be refused. So no migration depends on
them: every `migrate` makes them if it can, and a search finds the same customers either way.
"""

from contextlib import suppress
from typing import Any

from django.db import DatabaseError, connection, transaction

TABLE = "sellers_customer"
INDEXES = {"customer_name_search": "name", "customer_account_search": "account"}


def install_search_indexes(**signal: Any) -> None:
    if connection.vendor != "postgresql":
        return
    with suppress(DatabaseError), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
        for name, column in INDEXES.items():
            compared = f"upper({column}::text)"  # as Django's `icontains` has it
            cursor.execute(
                f"CREATE INDEX IF NOT EXISTS {name} ON {TABLE} USING gin ({compared} gin_trgm_ops)"
            )


def has_search_indexes() -> bool:
    with connection.cursor() as cursor:
        return INDEXES.keys() <= connection.introspection.get_constraints(cursor, TABLE).keys()

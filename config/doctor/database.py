"""The database: whether it answers, how it is set, what the role may do, and what it holds."""

from collections.abc import Iterator
from typing import Any

from django.contrib.auth.models import User
from django.db import Error, connection

from config.doctor.findings import Finding, fix, ok, warn
from config.services.database import OWN_IT, explain
from sellers.db import schema
from sellers.db.frozen import unguarded_tables
from sellers.db.searching import has_search_indexes
from sellers.models import Upload
from sellers.models.files import stored_path

LEAST_VERSION = 14
# What each of the server's limits would cut short.
TIMEOUTS = {
    "statement_timeout": "the load of a large file",
    "transaction_timeout": "a load or a close",
    "idle_in_transaction_session_timeout": "a load or a close",
    "idle_session_timeout": "a job while it reads a large file",
}


def check() -> Iterator[Finding]:
    try:
        connection.ensure_connection()
        if connection.vendor == "postgresql":
            yield from _server()
            yield from _privileges()
        else:
            yield ok(f"SQLite, in {connection.settings_dict['NAME']}.")
        yield from _contents()
    except Error as error:
        problem = explain(error)
        if problem is None:
            raise
        yield fix(problem.message, problem.remedy)


def is_ready() -> bool:
    try:
        return schema.mismatch() is None and User.objects.count() >= 0
    except Error:
        return False


def _server() -> Iterator[Finding]:
    version = int(_ask("SHOW server_version_num")) // 10_000
    if version < LEAST_VERSION:
        yield fix(f"This is PostgreSQL {version}", f"Use {LEAST_VERSION} or later.")
    else:
        yield ok(f"PostgreSQL {version} answers, as {_ask('SELECT current_user')}.")
    if (encoding := _ask("SHOW server_encoding")) != "UTF8":
        yield fix(f"Its encoding is {encoding}", "Make the database again WITH ENCODING 'UTF8'.")
    if _ask("SHOW transaction_read_only") == "on":
        yield fix("It is read-only", "Point DATABASE_URL at the primary.")
    if _shares_sessions():
        yield fix("A pooler shares its sessions, so a job could run twice", "Set pool_mode = session.")
    for name, work in TIMEOUTS.items():
        if (limit := _ask(f"SELECT current_setting('{name}', true)")) not in (None, "0"):
            remedy = f"Run ALTER ROLE {_ask('SELECT quote_ident(current_user)')} SET {name} = 0."
            yield warn(f"{name} is {limit}, which may stop {work}", remedy)


def _shares_sessions() -> bool:
    """Whether a pooler shares sessions between clients.

    Pooling by transaction hands an idle client's server process to the next client.
    """
    other = connection.copy()
    try:
        with other.cursor() as cursor:
            own, others = set(), set()
            for _ in range(4):
                own.add(_ask("SELECT pg_backend_pid()"))
                cursor.execute("SELECT pg_backend_pid()")
                others.add(cursor.fetchone()[0])
    finally:
        other.close()
    return len(own) > 1 or bool(own & others)


def _privileges() -> Iterator[Finding]:
    not_owned = _ask(
        "SELECT count(*) FROM pg_tables WHERE schemaname = current_schema() "
        "AND tablename ~ '^(sellers|storage|balancing)_' AND NOT pg_has_role(tableowner, 'USAGE')"
    )
    if not _ask("SELECT has_schema_privilege(current_schema(), 'CREATE')"):
        yield fix("The role may not create tables, so `init` and `restore` would fail", OWN_IT)
    elif not_owned:
        yield fix(f"Another role owns {not_owned} of the tables, so an upgrade would fail", OWN_IT)
    else:
        yield ok("The role may create and alter its tables.")


def _contents() -> Iterator[Finding]:
    if problem := schema.mismatch():
        yield fix(problem.message, problem.remedy)
        return
    if tables := unguarded_tables():
        remedy = "Run `citygate init`, then `citygate verify`."
        yield fix(f"The append-only triggers are missing or off on {', '.join(tables)}", remedy)
    else:
        yield ok("The tables are this version's, and what is posted cannot be changed.")
    if connection.vendor == "postgresql" and not has_search_indexes():
        remedy = (
            "As an administrator, run CREATE EXTENSION pg_trgm in this database. Then run `citygate init`."
        )
        yield warn("A search for a customer has no index, so it reads every one", remedy)
    if not User.objects.filter(is_active=True).exists():
        yield warn("Nobody can sign in", "Run `citygate createsuperuser`.")
    checksums = set(Upload.objects.filter(status=Upload.Status.LOADED).values_list("checksum", flat=True))
    if missing := sum(not stored_path(checksum).exists() for checksum in checksums):
        remedy = "Every host needs the same CITYGATE_HOME. A lost file is in any later backup, under kept/."
        yield fix(f"{missing:,} of {len(checksums):,} loaded files are not in {stored_path('')}", remedy)


def _ask(sql: str) -> Any:
    with connection.cursor() as cursor:
        cursor.execute(sql)
        return cursor.fetchone()[0]

"""What Citygate asks of a PostgreSQL session, and what to tell an administrator when the server says no."""

from collections.abc import Iterator
from typing import Any

from sellers.refusal import Problem

# Set once connected, because PgBouncer refuses them among the start-up options.
PREFERRED = {
    # The server then notices a vanished host within two minutes, and frees its locks.
    "tcp_keepalives_idle": "60",
    "tcp_keepalives_interval": "10",
    "tcp_keepalives_count": "6",
    "jit": "off",  # compiling a batch's plain scans takes longer than it saves
    # Batches already run side by side, and a parallel plan would have each read the whole table of bills.
    "max_parallel_workers_per_gather": "0",
}
# A writer must see what was committed while it waited for the write lock.
REQUIRED = {"default_transaction_isolation": "read committed"}

NOT_ALLOWED, NO_SCHEMA, READ_ONLY, CANCELLED = "42501", "3F000", "25006", "57014"
OWN_IT = (
    "Citygate's role must own its schema and tables. As an administrator, run ALTER DATABASE … OWNER TO "
    "that role (or GRANT USAGE, CREATE ON SCHEMA public), and give it any tables that another role made."
)


def prepare_session(connection: Any, **signal: Any) -> None:
    """Whatever the address sets in its own `options` stands, apart from what is required."""
    if connection.vendor != "postgresql":
        return
    given = connection.settings_dict["OPTIONS"].get("options", "")
    values = {name: value for name, value in PREFERRED.items() if f"{name}=" not in given} | REQUIRED
    with connection.wrap_database_errors:
        connection.connection.execute("; ".join(f"SET {name} = '{value}'" for name, value in values.items()))


def explain(error: BaseException) -> Problem | None:
    """A database error as a cause and its remedy.

    None for an error that is no fault of the installation, and so deserves its traceback.
    """
    for cause in _causes(error):
        said = " ".join(str(cause).partition("\n")[0].split()).rstrip(".")
        state = getattr(cause, "sqlstate", "")
        if state in (NOT_ALLOWED, NO_SCHEMA):
            return Problem("privilege", f"The database refused: {said}.", OWN_IT)
        if state == READ_ONLY:
            return Problem("read_only", "The database is read-only.", "Point DATABASE_URL at the primary.")
        if state == CANCELLED and "timeout" in said:
            remedy = "Nothing was stored. Run ALTER ROLE … SET statement_timeout = 0 for Citygate's role."
            return Problem("timeout", f"The database gave up: {said}.", remedy)
        if state is None and type(cause).__name__ in ("OperationalError", "ConnectionTimeout"):
            remedy = "Check DATABASE_URL, and that the server is running and lets this host in."
            if "startup parameter" in said:
                remedy = "Take `options` out of DATABASE_URL, and set them with ALTER ROLE … SET."
            return Problem("unreachable", f"The database cannot be reached: {said}.", remedy)
        if getattr(cause, "sqlite_errorname", "").startswith(_SQLITE_FAULTS):
            remedy = "Check the file in CITYGATE_HOME: its owner, its permissions and the free space."
            return Problem("unreachable", f"The database cannot be used: {said}.", remedy)
    return None


_SQLITE_FAULTS = ("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_FULL", "SQLITE_NOTADB")


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__ or error.__context__

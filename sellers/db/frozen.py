"""Records that the database itself refuses to update or delete."""

from typing import Any, ClassVar

from django.apps import apps
from django.db import connections, models

from sellers.db import links

MESSAGE = "is append-only: post a correction instead"


class Frozen(models.Model):
    # Whether rows are also written between acts on the books, and wait for the next seal. If not, `verify`
    # names any row that was not written under `balancing.seals.sealing()`.
    sealed_later: ClassVar[bool] = False

    class Meta:
        abstract = True


def install_triggers(using: str = "default", **signal: Any) -> None:
    """Runs after every migration, because SQLite drops a table's triggers when it rebuilds the table."""
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
                f"RAISE integrity_constraint_violation USING MESSAGE = TG_TABLE_NAME || ' {MESSAGE}'; END $$"
            )
            links.install(cursor)
        for table in _frozen_tables(using):
            if connection.vendor == "postgresql":
                for name, events, each in (
                    ("rows", "UPDATE OR DELETE", "ROW"),
                    ("all", "TRUNCATE", "STATEMENT"),
                ):
                    cursor.execute(
                        f"CREATE OR REPLACE TRIGGER frozen_{name} BEFORE {events} ON {table} "
                        f"FOR EACH {each} EXECUTE FUNCTION refuse_change()"
                    )
            else:
                for event in ("update", "delete"):
                    cursor.execute(
                        f"CREATE TRIGGER IF NOT EXISTS {table}_no_{event} BEFORE {event} ON {table} "
                        f"BEGIN SELECT RAISE(ABORT, '{table} {MESSAGE}'); END"
                    )


def remove_triggers(using: str = "default") -> None:
    """Drops the triggers that guard the frozen tables.

    `migrate` does this before each migration. Any other caller must install them again.
    """
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("DROP FUNCTION IF EXISTS refuse_change() CASCADE")
            links.remove(cursor)
            return
        # Not by today's models: an earlier version may have frozen a table under another name.
        cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger' AND instr(sql, %s)", [MESSAGE])
        for (name,) in cursor.fetchall():
            cursor.execute(f'DROP TRIGGER "{name}"')


def unguarded_tables() -> list[str]:
    """The frozen tables that lack either of their two triggers, or have one turned off."""
    connection = connections["default"]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT tgrelid::regclass::text FROM pg_trigger "
                "WHERE tgname IN ('frozen_rows', 'frozen_all') AND tgenabled IN ('O', 'A')"
            )
        else:
            cursor.execute(
                "SELECT tbl_name FROM sqlite_master WHERE type = 'trigger' AND instr(sql, %s)", [MESSAGE]
            )
        guarded = [table for (table,) in cursor.fetchall()]
    return [table for table in _frozen_tables("default") if guarded.count(table) < 2]


def _frozen_tables(using: str) -> list[str]:
    frozen = {model._meta.db_table for model in apps.get_models() if issubclass(model, Frozen)}
    return sorted(frozen.intersection(connections[using].introspection.table_names()))

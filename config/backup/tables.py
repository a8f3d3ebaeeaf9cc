"""Any model's rows, in and out of either database, a batch at a time.

Values take the form that SQLite stores: times as UTC text, booleans as 0 or 1, JSON as text. PostgreSQL's
COPY reads that form as it is.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import polars as pl
from django.apps import apps
from django.apps.registry import Apps
from django.db import connection, models
from django.db.migrations.loader import MigrationLoader

BATCH_ROWS = 100_000
BATCH_BYTES = 32 * 2**20
LEFT_OUT = ("sessions",)  # whoever held a backup could sign in with them

_FROM_POSTGRESQL = {
    "BinaryField": "encode({}, 'hex')",
    "BooleanField": "{}::int",
    "DateTimeField": "replace(to_char({} AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI:SS.US'), '.000000', '')",
    "UUIDField": "replace({}::text, '-', '')",
}


@dataclass(frozen=True)
class Table:
    model: type[models.Model]

    @property
    def name(self) -> str:
        return self.model._meta.db_table

    @property
    def kinds(self) -> dict[str, str]:
        return {str(field.column): _kind(field) for field in self.model._meta.local_concrete_fields}

    @property
    def schema(self) -> dict[str, pl.DataType]:
        return {column: _type(kind) for column, kind in self.kinds.items()}

    def batches(self) -> Iterator[pl.DataFrame]:
        return self._copy_out() if connection.vendor == "postgresql" else self._fetch()

    def insert(self, rows: pl.DataFrame) -> None:
        columns = ", ".join(f'"{column}"' for column in self.schema)
        rows = rows.select(*self.schema)
        with connection.cursor() as cursor, connection.wrap_database_errors:
            if connection.vendor == "postgresql":
                rows = rows.with_columns(
                    ("\\x" + pl.col(name).bin.encode("hex")).alias(name) for name in self._blobs
                )
                with cursor.copy(f'COPY "{self.name}" ({columns}) FROM STDIN (FORMAT csv)') as copy:
                    copy.write(rows.write_csv(include_header=False, quote_style="non_numeric"))
            else:
                sql = f'INSERT INTO "{self.name}" ({columns}) VALUES ({", ".join("?" * rows.width)})'
                connection.connection.executemany(sql, rows.iter_rows())

    def last_id(self) -> int | None:
        """The last id that was given out, which may belong to a row since withdrawn."""
        if not (serial := self.model._meta.auto_field):
            return None
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                sql = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))"
                cursor.execute(sql, [self.name, serial.column])
            else:
                cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [self.name])
            return cursor.fetchone()[0] or None

    def continue_after(self, last_id: int | None) -> None:
        if not (last_id and (serial := self.model._meta.auto_field)):
            return
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                sql = "SELECT setval(pg_get_serial_sequence(%s, %s), %s)"
                cursor.execute(sql, [self.name, serial.column, last_id])
            else:
                cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [self.name])
                cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [self.name, last_id])

    def empty(self) -> None:
        with connection.cursor() as cursor:
            cursor.execute(f'DELETE FROM "{self.name}"')

    @property
    def _blobs(self) -> list[str]:
        return [column for column, kind in self.kinds.items() if kind == "BinaryField"]

    def _fetch(self) -> Iterator[pl.DataFrame]:
        cells = ", ".join(f'+"{column}"' for column in self.schema)  # + stops the driver from parsing dates
        with connection.cursor() as cursor:
            cursor.execute(f'SELECT {cells} FROM "{self.name}"')
            while rows := cursor.fetchmany(8 if self._blobs else BATCH_ROWS):
                yield pl.DataFrame(rows, schema=self.schema, orient="row")

    def _copy_out(self) -> Iterator[pl.DataFrame]:
        cells = ", ".join(
            _FROM_POSTGRESQL.get(kind, "{}").format(f'"{name}"') for name, kind in self.kinds.items()
        )
        sql = f'COPY (SELECT {cells} FROM "{self.name}") TO STDOUT (FORMAT csv)'
        text = bytearray()
        with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(sql) as copy:
            for row in copy:
                text += row
                if len(text) > BATCH_BYTES:
                    yield self._parse(text)
                    text.clear()
        if text:
            yield self._parse(text)

    def _parse(self, text: bytearray) -> pl.DataFrame:
        schema = {**self.schema, **dict.fromkeys(self._blobs, pl.String())}
        rows = pl.read_csv(bytes(text), has_header=False, schema=schema)
        return rows.with_columns(pl.col(name).str.decode("hex") for name in self._blobs)


def all_tables(registry: Apps = apps) -> list[Table]:
    """The tables that a backup holds. `registry` may be the models as they were after some migration."""
    return [
        Table(model)
        for model in registry.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy and model._meta.app_label not in LEFT_OUT
    ]


def models_after(migrations: Collection[tuple[str, str]]) -> Apps:
    """The models as those migrations left them."""
    loader = MigrationLoader(None)
    if set(migrations) >= set(loader.graph.nodes):
        return apps
    return loader.project_state([node for node in loader.graph.nodes if node in migrations]).apps


def applied_migrations() -> set[tuple[str, str]]:
    return set(MigrationLoader(connection).applied_migrations)


@contextmanager
def keys_checked_afterwards(tables: list[Table]) -> Iterator[None]:
    """Puts off the check of foreign keys until the block ends.

    PostgreSQL checks foreign keys far faster all at once, and SQLite's are off while tables change.
    """
    if connection.vendor != "postgresql":
        yield
        connection.check_constraints()
        return
    connection.check_constraints()  # a table cannot be altered while checks are waiting
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid) "
            "FROM pg_constraint WHERE contype = 'f' AND conrelid::regclass::text = ANY(%s)",
            [[table.name for table in tables]],
        )
        keys = cursor.fetchall()
        for table, name, _ in keys:
            cursor.execute(f"ALTER TABLE {table} DROP CONSTRAINT {name}")
        yield
        for table, name, definition in keys:
            cursor.execute(f"ALTER TABLE {table} ADD CONSTRAINT {name} {definition}")


def _kind(field: "models.Field[object, object]") -> str:
    return _kind(field.target_field) if isinstance(field, models.ForeignKey) else field.get_internal_type()


def _type(kind: str) -> pl.DataType:
    if kind.endswith(("IntegerField", "AutoField", "BooleanField")):
        return pl.Int64()
    if kind in ("DecimalField", "FloatField"):  # only libraries have them; SQLite keeps both as floats
        return pl.Float64()
    return pl.Binary() if kind == "BinaryField" else pl.String()

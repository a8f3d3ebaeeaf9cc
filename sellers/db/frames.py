"""Moves whole columns between the database and Polars, with no model object per row.

A frame holds what the database holds: figures as scaled integers, months as YYYYMM, links as ids. Its
columns are named as the model's (`customer_id`, `ccf`).
"""

import io
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import polars as pl
from django.core.exceptions import EmptyResultSet
from django.db import connection, models

BATCH = 100_000  # rows held as Python objects at once
CELLS_A_STATEMENT = 2000
_TYPES: dict[str, pl.DataType] = {
    "CharField": pl.String(),
    "TextField": pl.String(),
    "DateField": pl.Date(),
}


def schema(model: type[models.Model], columns: Iterable[str] | None = None) -> dict[str, pl.DataType]:
    types = {
        field.attname: _TYPES.get(field.get_internal_type(), pl.Int64())
        for field in model._meta.concrete_fields
    }
    return types if columns is None else {name: types[name] for name in columns}


def read(rows: models.QuerySet[Any], *columns: str) -> pl.DataFrame:
    """The named columns. They may cross links (`customer__account`) or be annotations."""
    return _select(_copy_out if connection.vendor == "postgresql" else _fetch, rows, columns)


def gather(rows: models.QuerySet[Any], *columns: str) -> pl.DataFrame:
    """As `read`, and faster, for what is known to be well under a gigabyte, such as a batch's rows.

    Each column comes as one JSON array, so Python does nothing for each row and other threads can run.
    """
    return _select(_gather, rows, columns)


def _select(
    fetch: Callable[..., pl.DataFrame], rows: models.QuerySet[Any], columns: Sequence[str]
) -> pl.DataFrame:
    query = rows.values_list(*columns).query
    try:
        sql, params = query.sql_with_params()
    except EmptyResultSet:
        sql, params = "", ()
    selected = query.get_compiler(connection=connection).get_select()[0]
    types = {
        name: _TYPES.get(expression.output_field.get_internal_type(), pl.Int64())
        for name, (expression, _, _) in zip(columns, selected, strict=True)
    }
    return fetch(sql, params, types) if sql else pl.DataFrame(schema=types)


def insert(model: type[models.Model], frame: pl.DataFrame) -> None:
    _insert(model._meta.db_table, frame)


def update(model: type[models.Model], frame: pl.DataFrame) -> None:
    """Sets the frame's columns on the rows that its `id` names."""
    if frame.is_empty():
        return
    table = model._meta.db_table
    sets = ", ".join(f'"{name}" = incoming."{name}"' for name in frame.columns if name != "id")
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE TEMP TABLE incoming AS SELECT {_names(frame.columns)} FROM {table} LIMIT 0")
        _insert("incoming", frame)
        cursor.execute(f"UPDATE {table} SET {sets} FROM incoming WHERE {table}.id = incoming.id")
        cursor.execute("DROP TABLE incoming")


def delete(model: type[models.Model], ids: pl.Series) -> None:
    with connection.cursor() as cursor:
        for start in range(0, len(ids), 10_000):
            listed = ids.slice(start, 10_000).cast(pl.String).str.join(",").item()
            cursor.execute(f"DELETE FROM {model._meta.db_table} WHERE id IN ({listed})")


def pack(frame: pl.DataFrame) -> bytes:
    """A frame as Parquet, for keeping in one database cell."""
    buffer = io.BytesIO()
    frame.write_parquet(buffer, compression="zstd", compression_level=1)
    return buffer.getvalue()


def unpack(packed: bytes | memoryview) -> pl.DataFrame:
    return pl.read_parquet(io.BytesIO(packed))


def _names(columns: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in columns)


def _gather(sql: str, params: Sequence[Any], types: dict[str, pl.DataType]) -> pl.DataFrame:
    postgres = connection.vendor == "postgresql"
    array = "array_to_json(array_agg({}))::text" if postgres else "json_group_array({})"
    # PostgreSQL writes a number much faster than a date; SQLite already holds a date as text.
    day, day_type = ("\"{}\" - DATE '1970-01-01'", pl.Int32()) if postgres else ('"{}"', pl.String())
    cells = (day.format(name) if kind == pl.Date else f'"{name}"' for name, kind in types.items())
    with connection.cursor() as cursor:
        arrays = ", ".join(map(array.format, cells))
        cursor.execute(f"WITH found({_names(types)}) AS ({sql}) SELECT {arrays} FROM found", params)
        found = cursor.fetchone()
    if found[0] in (None, "[]"):
        return pl.DataFrame(schema=types)
    columns = []
    for (name, kind), text in zip(types.items(), found, strict=True):
        column = pl.Series(name, [text]).str.json_decode(pl.List(day_type if kind == pl.Date else kind))[0]
        dated_text = kind == pl.Date and not postgres
        columns.append((column.str.to_date("%Y-%m-%d") if dated_text else column.cast(kind)).alias(name))
    return pl.DataFrame(columns)


def _copy_out(sql: str, params: Sequence[Any], types: dict[str, pl.DataType]) -> pl.DataFrame:
    buffer = io.BytesIO()
    # The driver's own `copy`: the one that Django puts in its place while logging takes no parameters.
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.cursor.copy(f"COPY ({sql}) TO STDOUT (FORMAT csv, HEADER)", params) as copy,
    ):
        for block in copy:
            buffer.write(block)
    return pl.read_csv(buffer.getvalue(), has_header=False, skip_rows=1, schema=types, raise_if_empty=False)


def _fetch(sql: str, params: Sequence[Any], types: dict[str, pl.DataType]) -> pl.DataFrame:
    # Dates come as text: the driver would otherwise build a Python date for every cell.
    dates = [name for name, kind in types.items() if kind == pl.Date]
    fetched = {**types, **dict.fromkeys(dates, pl.String())}
    cells = ", ".join(f'+"{name}"' for name in types)
    parts = [pl.DataFrame(schema=fetched)]
    with connection.cursor() as cursor:
        cursor.execute(f"WITH found({_names(types)}) AS ({sql}) SELECT {cells} FROM found", params)
        while batch := cursor.fetchmany(BATCH):
            parts.append(pl.DataFrame(batch, schema=fetched, orient="row"))
    return pl.concat(parts, rechunk=True).with_columns(pl.col(dates).str.to_date("%Y-%m-%d"))


def _insert(table: str, frame: pl.DataFrame) -> None:
    if frame.is_empty():
        return
    names = _names(frame.columns)
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {table} ({names}) FROM STDIN (FORMAT csv)") as copy:
                for part in frame.iter_slices(BATCH):
                    copy.write(part.write_csv(include_header=False, quote_style="non_numeric"))
            return
        # Many rows to a statement: SQLite opens its indexes and steps its sequence once for each.
        one, size = f"({', '.join('?' * frame.width)})", CELLS_A_STATEMENT // frame.width * frame.width
        for part in frame.iter_slices(BATCH):
            cells: list[Any] = [None] * (part.height * part.width)
            for at, column in enumerate(part.cast({pl.Date: pl.String})):
                cells[at :: part.width] = column.to_list()
            for start in range(0, len(cells), size):
                some = cells[start : start + size]
                rows = ", ".join([one] * (len(some) // part.width))
                connection.connection.execute(f"INSERT INTO {table} ({names}) VALUES {rows}", some)

"""Moves whole columns between the database and Polars, with no model object per row.

A frame holds what the database holds: figures as scaled integers, months as YYYYMM, links as ids. Its
columns are named as the model's (`customer_id`, `ccf`).
"""

import io
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import polars as pl
import psycopg
from django.core.exceptions import EmptyResultSet
from django.db import connection, models
from django.db.models.expressions import RawSQL
from django.dispatch import Signal

from sellers.db import fetching, formats
from sellers.db.fetching import BATCH, quoted

PARQUET_FORMAT = 1  # raise it when older code would misread a stored frame
FORMAT_KEY = "citygate_format"
inserted = Signal()  # sent by the model after `insert`, with its `frame`

CELLS_A_STATEMENT = 2000
IDS_A_QUERY = 32_000
ROWS_A_WRITE = 5_000  # few, so that PostgreSQL stores some while the next are written out
_TYPES: dict[str, pl.DataType] = {
    "CharField": pl.String(),
    "TextField": pl.String(),
    "DateField": pl.Date(),
}

_ARRAYS: dict[object, str] = {pl.String(): "text", pl.Date(): "date", pl.Boolean(): "boolean"}


def schema(model: type[models.Model], columns: Iterable[str] | None = None) -> dict[str, pl.DataType]:
    types = {
        field.attname: _TYPES.get(field.get_internal_type(), pl.Int64())
        for field in model._meta.concrete_fields
    }
    return types if columns is None else {name: types[name] for name in columns}


def read(rows: models.QuerySet[Any], *columns: str) -> pl.DataFrame:
    """The named columns. They may cross links (`customer__account`) or be annotations."""
    postgres = connection.vendor == "postgresql"
    return _select(fetching.postgres_rows if postgres else fetching.sqlite_rows, rows, columns)


def gather(rows: models.QuerySet[Any], *columns: str) -> pl.DataFrame:
    """Reads columns faster than `read`, for rows known to be well under a gigabyte, such as a batch's.

    Each column comes as one value, so Python does nothing for each row and other threads can run.
    """
    postgres = connection.vendor == "postgresql"
    return _select(fetching.postgres_columns if postgres else fetching.sqlite_columns, rows, columns)


def gather_for(customers: pl.Series, rows: models.QuerySet[Any], *columns: str) -> pl.DataFrame:
    """Those rows that belong to the customers, however many or scattered they are."""
    pieces = [pl.DataFrame(schema=schema(rows.model, columns))]
    for some in customers.unique().sort().to_frame().iter_slices(IDS_A_QUERY):
        ids = some.to_series()
        # With the range, even a poor plan looks no further than it.
        near = rows.filter(customer__gte=ids[0], customer__lte=ids[-1])
        has_gaps = ids[-1] - ids[0] >= len(ids)
        pieces.append(compact(gather(near.filter(customer__in=listed(ids)) if has_gaps else near, *columns)))
    return pl.concat([each for each in pieces if each.height] or pieces)


def compact(frame: pl.DataFrame) -> pl.DataFrame:
    """The same frame, in which a column with one value throughout takes no memory."""
    return frame.with_columns(
        pl.lit(column[0], column.dtype).alias(column.name)
        for column in frame
        if frame.height and column.eq_missing(column[0]).all()
    )


def listed(ids: pl.Series) -> RawSQL:
    """Thousands of ids for an `__in` lookup, which Django would prepare one by one.

    Not a subquery: on stale statistics PostgreSQL may run through one again for every row.
    """
    return RawSQL(ids.cast(pl.Int64).cast(pl.String).str.join(",").item(), [])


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
    inserted.send(model, frame=frame)


def insert_one(model: type[models.Model], **cells: int | bytes) -> None:
    """Inserts a row that holds a file. Django would send PostgreSQL the file in hex, inside the SQL."""
    if connection.vendor != "postgresql":
        model._base_manager.create(**cells)
        return
    connection.ensure_connection()
    sql = f"INSERT INTO {model._meta.db_table} ({quoted(cells)}) VALUES ({', '.join(['%b'] * len(cells))})"
    with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
        cursor.execute(sql, list(cells.values()), prepare=False)


def update(model: type[models.Model], frame: pl.DataFrame) -> None:
    """Sets the frame's columns on the rows that its `id` names."""
    if frame.is_empty():
        return
    table = model._meta.db_table
    sets = ", ".join(f'"{name}" = incoming."{name}"' for name in frame.columns if name != "id")
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":  # where the role may have no right to a temporary table
            for part in frame.sort("id").iter_slices(BATCH):
                arrays = ", ".join(f"%s::{_ARRAYS.get(kind, 'bigint')}[]" for kind in part.dtypes)
                cursor.execute(
                    f"UPDATE {table} SET {sets} FROM unnest({arrays}) AS incoming({quoted(part.columns)}) "
                    f"WHERE {table}.id = incoming.id AND {table}.id BETWEEN %s AND %s",
                    [*map(_as_array, part), part["id"][0], part["id"][-1]],
                )
            return
        cursor.execute(f"CREATE TEMP TABLE incoming AS SELECT {quoted(frame.columns)} FROM {table} LIMIT 0")
        _insert("incoming", frame)
        cursor.execute(f"UPDATE {table} SET {sets} FROM incoming WHERE {table}.id = incoming.id")
        cursor.execute("DROP TABLE incoming")


def delete(model: type[models.Model], ids: pl.Series) -> None:
    with connection.cursor() as cursor:
        for start in range(0, len(ids), 10_000):
            some = listed(ids.slice(start, 10_000))
            cursor.execute(f"DELETE FROM {model._meta.db_table} WHERE id IN ({some.sql})")


def pack(frame: pl.DataFrame) -> bytes:
    """A frame as Parquet, for keeping in one database cell."""
    buffer = io.BytesIO()
    frame.write_parquet(
        buffer, compression="zstd", compression_level=1, metadata={FORMAT_KEY: str(PARQUET_FORMAT)}
    )
    return buffer.getvalue()


def unpack(packed: bytes | memoryview) -> pl.DataFrame:
    return pl.read_parquet(_readable(packed))


def scan(batches: Iterable[bytes | memoryview]) -> pl.LazyFrame:
    """Packed frames as one, of which only the rows and columns that are asked for are unpacked."""
    return pl.scan_parquet([_readable(packed) for packed in batches])


def _readable(packed: bytes | memoryview) -> bytes:
    data = bytes(packed)
    formats.check("these figures", int(pl.read_parquet_metadata(data).get(FORMAT_KEY, 1)), PARQUET_FORMAT)
    return data


def _as_array(column: pl.Series) -> str:
    """The column as one of PostgreSQL's array constants."""
    cells = column.cast(pl.String)
    if column.dtype == pl.String:
        cells = '"' + cells.str.replace_all(r'(["\\])', r"\$1") + '"'
    return "{" + cells.fill_null("NULL").str.join(",").item() + "}"


def _insert(table: str, frame: pl.DataFrame) -> None:
    if frame.is_empty():
        return
    names = quoted(frame.columns)
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {table} ({names}) FROM STDIN (FORMAT csv)") as copy:
                for part in frame.iter_slices(ROWS_A_WRITE):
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

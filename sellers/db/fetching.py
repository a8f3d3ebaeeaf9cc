"""The ways in which each database hands a query's rows over as a frame. `frames` chooses among them."""

import io
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import polars as pl
import psycopg
from django.db import connection

BATCH = 100_000  # rows held as Python objects at once
Types = dict[str, pl.DataType]

# In a column sent as bytes, the lowest integer stands for NULL. No figure or date is so low.
_NO_NUMBER, _NO_DAY = -(2**63), -(2**31)
_POSTGRES_EPOCH = (date(2000, 1, 1) - date(1970, 1, 1)).days
_POSTGRES_COLUMN = {
    pl.Int64(): f"""string_agg(int8send(coalesce("{{}}"::bigint, {_NO_NUMBER})), '')""",
    pl.Date(): """string_agg(date_send(coalesce("{}", '-infinity')), '')""",
    pl.String(): 'array_to_json(array_agg("{}"))::text',
}


def quoted(columns: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in columns)


def postgres_rows(sql: str, params: Sequence[Any], types: Types) -> pl.DataFrame:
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


def postgres_columns(sql: str, params: Sequence[Any], types: Types) -> pl.DataFrame:
    """Numbers and dates come as bytes: writing them out would cost the server more than finding them."""
    cells = [_POSTGRES_COLUMN[kind].format(name) for name, kind in types.items()]
    with connection.cursor() as texts, connection.wrap_database_errors:
        # Django's kind of cursor reads only text, so it only puts the parameters in.
        query = texts.mogrify(_selecting(cells, sql, types), params)
        with psycopg.Cursor(connection.connection) as cursor:
            [arrays] = cursor.execute(query, binary=True, prepare=False)
    if arrays[0] is None:
        return pl.DataFrame(schema=types)
    sent = dict(zip(types, arrays, strict=True))
    return pl.DataFrame([_from_postgres(name, kind, sent[name]) for name, kind in types.items()])


def sqlite_rows(sql: str, params: Sequence[Any], types: Types) -> pl.DataFrame:
    # The + has dates come as text: the driver would otherwise build a Python date for every cell.
    fetched = _dates_as_text(types)
    parts = [pl.DataFrame(schema=fetched)]
    with connection.cursor() as cursor:
        cursor.execute(_selecting([f'+"{name}"' for name in types], sql, types), params)
        while batch := cursor.fetchmany(BATCH):
            parts.append(pl.DataFrame(batch, schema=fetched, orient="row"))
    return _with_dates(pl.concat(parts, rechunk=True), types)


def sqlite_columns(sql: str, params: Sequence[Any], types: Types) -> pl.DataFrame:
    with connection.cursor() as cursor:
        cursor.execute(_selecting([f'json_group_array("{name}")' for name in types], sql, types), params)
        arrays = cursor.fetchone()
    if arrays[0] == "[]":
        return pl.DataFrame(schema=types)
    columns = [_from_json(name, kind) for name, kind in _dates_as_text(types).items()]
    return _with_dates(_spread(dict(zip(types, arrays, strict=True)), columns), types)


def _selecting(cells: list[str], sql: str, types: Types) -> str:
    return f"WITH found({quoted(types)}) AS ({sql}) SELECT {', '.join(cells)} FROM found"


def _spread(sent: dict[str, Any], columns: list[pl.Expr]) -> pl.DataFrame:
    return pl.DataFrame({name: [cell] for name, cell in sent.items()}).select(columns)


def _from_postgres(name: str, kind: pl.DataType, cell: Any) -> pl.Series:
    if kind == pl.String:
        return _spread({name: cell}, [_from_json(name, kind)]).to_series()
    if kind == pl.Date:
        days = _from_bytes(name, cell, pl.Array(pl.Int32, len(cell) // 4), _NO_DAY)
        return (days + _POSTGRES_EPOCH).cast(pl.Date)
    return _from_bytes(name, cell, pl.Array(kind, len(cell) // 8), _NO_NUMBER)


def _from_bytes(name: str, cell: bytes, kind: pl.Array, null: int) -> pl.Series:
    column = pl.col(name).bin.reinterpret(dtype=kind, endianness="big").explode()
    integers = _spread({name: cell}, [column]).to_series()
    return integers.replace(null, None) if integers.min() == null else integers


def _from_json(name: str, kind: pl.DataType) -> pl.Expr:
    return pl.col(name).str.json_decode(pl.List(kind)).explode()


def _dates_as_text(types: Types) -> Types:
    return {name: pl.String() if kind == pl.Date else kind for name, kind in types.items()}


def _with_dates(frame: pl.DataFrame, types: Types) -> pl.DataFrame:
    dates = [name for name, kind in types.items() if kind == pl.Date]
    return frame.with_columns(pl.col(dates).str.to_date("%Y-%m-%d"))

"""A section is some rows of one table, as a seal records them. The tables are found from the models."""

import hashlib
import json
import zlib
from collections.abc import Iterator, Sequence
from functools import cache
from operator import itemgetter
from typing import Any, NamedTuple, NotRequired, TypedDict

import polars as pl
from django.apps import apps
from django.db import connection
from django.db.models import Max, Model

from balancing.models import Seal
from balancing.seals import canonical
from sellers.db import frames
from sellers.db.fetching import quoted
from sellers.db.frozen import Frozen
from sellers.facts.reading import earlier_values
from sellers.models import Fact, Replaced

BULK_ROWS = 64_000
SMALL_ROWS = 2_000  # a section of up to this many has a check on each row; a larger one, on each such block
FILE_ROWS = 100  # with a file in each


class Section(TypedDict):
    table: str
    columns: list[str]  # the primary key first; a column added later is no part of this section
    ids: str
    sha256: str
    checks: str  # CRC-32s, which only serve to say where a difference is
    changes: NotRequired[list[int]]  # of facts: as they were written by these changes, first to last


class Rows(NamedTuple):
    ids: Sequence[int]  # in order; a fact's comes once for each of its versions
    blocks: list[bytes]  # their canonical lines, one block for each check


@cache
def frozen_tables() -> dict[str, type[Frozen]]:
    models = [model for model in apps.get_models() if issubclass(model, Frozen) and model is not Seal]
    return {model._meta.db_table: model for model in models}


@cache
def fact_tables() -> dict[str, type[Fact]]:
    return {model._meta.db_table: model for model in apps.get_models() if issubclass(model, Fact)}


def columns_of(model: type[Model]) -> list[str]:
    key = model._meta.pk.attname
    return [key, *sorted(field.attname for field in model._meta.concrete_fields if field.attname != key)]


def ids_of(model: type[Model], after: int = 0) -> Sequence[int]:
    """A table's ids after one, in order.

    A table that numbers its own rows seldom has gaps, and then they need no reading.
    """
    key = model._meta.pk.column
    rows = f"FROM {model._meta.db_table} WHERE {key} > %s"
    if not model._meta.pk.is_relation:
        [(first, last, count)] = _fetch(f"SELECT min({key}), max({key}), count(*) {rows}", after)
        if count and last - first + 1 == count:
            return range(first, last + 1)
    return id_column(model, after).sort().to_list()


def id_column(model: type[Model], after: int = 0) -> pl.Series:
    """The same ids in any order, with no Python object for each."""
    return frames.gather(model._base_manager.filter(pk__gt=after).order_by(), "pk").to_series()


def frozen_sections(model: type[Frozen], ids: Sequence[int], columns: list[str]) -> Iterator[Section]:
    types = _types(model, columns)
    size = FILE_ROWS if "BinaryField" in types else BULK_ROWS if _fit_a_frame(types) else SMALL_ROWS
    for start in range(0, len(ids), size):
        yield section_of(model, columns, read_frozen(model, ids[start : start + size], columns))


def as_inserted(model: type[Frozen], frame: pl.DataFrame) -> pl.DataFrame | None:
    """The frame just inserted under the lock, as it would be read back; None if it lacks a column."""
    columns = columns_of(model)
    key = columns[0]
    if not (_fit_a_frame(_types(model, columns)) and set(columns[1:]) <= set(frame.columns)):
        return None
    if key not in frame.columns:
        [(last,)] = _fetch(f"SELECT max({key}) FROM {model._meta.db_table}")
        frame = frame.with_columns(pl.int_range(last - frame.height + 1, last + 1).alias(key))
    return frame.select(pl.col(name).cast(dtype) for name, dtype in frames.schema(model, columns).items())


def frame_section(model: type[Frozen], rows: pl.DataFrame) -> Section:
    """Hashes `as_inserted` rows. It needs no database, so any thread can do it."""
    return section_of(model, rows.columns, _from_frame(rows, rows.columns[0]))


def fact_sections(model: type[Fact], changes: list[int], highest_id: int) -> Iterator[Section]:
    """What the changes, first to last, wrote. `highest_id` is that of the rows now standing."""
    withdrawn = Replaced.objects.filter(fact=model._meta.label_lower).aggregate(
        last=Max("fact_id", default=0)
    )
    end, columns = max(highest_id, withdrawn["last"]), columns_of(model)
    for low in range(1, end + 1, BULK_ROWS):
        rows = read_facts(model, (low, min(low + BULK_ROWS - 1, end)), changes, columns)
        if rows.ids:
            section = section_of(model, columns, rows)
            section["changes"] = changes
            yield section


def section_of(model: type[Model], columns: list[str], rows: Rows) -> Section:
    return {
        "table": model._meta.db_table,
        "columns": columns,
        "ids": canonical.runs(rows.ids),
        "sha256": hashlib.sha256(b"".join(rows.blocks)).hexdigest(),
        "checks": "".join(f"{zlib.crc32(block):08x}" for block in rows.blocks),
    }


def read_frozen(model: type[Frozen], ids: Sequence[int], columns: Sequence[str]) -> Rows:
    """Those of the rows that are on file."""
    types, is_unbroken = _types(model, columns), ids[-1] - ids[0] < len(ids)
    if len(ids) > SMALL_ROWS and _fit_a_frame(types):
        within = model._base_manager.filter(pk__gte=ids[0], pk__lte=ids[-1])
        frame = frames.gather(within.order_by(), *columns)
        return _from_frame(frame if is_unbroken else frame.filter(pl.first().is_in(ids)), columns[0])
    among = f"BETWEEN {ids[0]} AND {ids[-1]}" if is_unbroken else f"IN ({','.join(map(str, ids))})"
    rows = _fetch(
        f"SELECT {quoted(columns)} FROM {model._meta.db_table} WHERE {columns[0]} {among} ORDER BY 1"
    )
    return _from_rows(rows, types)


def read_facts(model: type[Fact], ids: Sequence[int], changes: Sequence[int], columns: Sequence[str]) -> Rows:
    """Every version that the changes wrote. A correction moves a version to `Replaced`, and alters none.

    `Replaced` is read second: a row replaced in between then shows in both places, never in neither.
    """
    earlier = Replaced.objects.filter(
        fact=model._meta.label_lower, fact_id__range=ids, made_by__gte=changes[0], made_by__lte=changes[1]
    )
    if ids[1] - ids[0] >= SMALL_ROWS:
        standing = model._base_manager.filter(pk__range=ids, change__gte=changes[0], change__lte=changes[1])
        frame = frames.gather(standing.order_by(), *columns)
        if earlier.exists():
            frame = pl.concat([frame, earlier_values(model, earlier).select(columns)]).unique()
        return _from_frame(frame, "id", "change_id")
    where = "id BETWEEN %s AND %s AND change_id BETWEEN %s AND %s"
    rows = _fetch(f"SELECT {quoted(columns)} FROM {model._meta.db_table} WHERE {where}", *ids, *changes)
    for values in map(json.loads, earlier.values_list("values", flat=True)):
        rows.append(tuple(values.get(name) for name in columns))
    types, change = _types(model, columns), columns.index("change_id")
    versions = {canonical.line(types, row): row for row in rows}.values()
    return _from_rows(sorted(versions, key=itemgetter(0, change)), types)


def _from_rows(rows: list[tuple[Any, ...]], types: list[str]) -> Rows:
    lines = [canonical.line(types, row) for row in rows]
    if len(lines) > SMALL_ROWS:
        lines = [b"".join(lines[at : at + SMALL_ROWS]) for at in range(0, len(lines), SMALL_ROWS)]
    return Rows([row[0] for row in rows], lines)


def _from_frame(frame: pl.DataFrame, *order: str) -> Rows:
    ids = frame.to_series()
    if len(ids) and ids.diff().eq(1).all():
        listed: Sequence[int] = range(ids[0], ids[-1] + 1)
    else:
        frame = frame.sort(order)
        listed = frame.to_series().to_list()
    if frame.height <= SMALL_ROWS:
        return Rows(listed, canonical.lines(frame).splitlines(keepends=True))
    return Rows(listed, [canonical.lines(block) for block in frame.iter_slices(SMALL_ROWS)])


def _types(model: type[Model], columns: Sequence[str]) -> list[str]:
    types = {field.attname: field.get_internal_type() for field in model._meta.concrete_fields}
    return [types[name] for name in columns]


def _fit_a_frame(types: list[str]) -> bool:
    return canonical.ROW_ONLY.keys().isdisjoint(types)


def _fetch(sql: str, *parameters: int) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        return cursor.fetchall()

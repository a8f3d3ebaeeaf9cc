"""The form in which rows are hashed. It is the same on either database, and can never change.

A row is one line of cells, divided by commas. NULL is an empty cell. Figures (in their stored units), months
and links are decimal integers, a boolean is 0 or 1, and a date is YYYY-MM-DD. Text is `x` and its UTF-8 in
hex. The rest become text first: a time as YYYY-MM-DDTHH:MM:SS.ffffffZ, JSON with sorted keys and no spaces,
and a file as its SHA-256.

`line` is the definition. `lines` gives the same bytes from whole columns, for the large tables.
"""

import hashlib
import json
import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any

import polars as pl


def time_text(at: datetime) -> str:
    """A time as the text that is hashed. SQLite gives times without a zone, in UTC."""
    return (at.astimezone(UTC) if at.tzinfo else at).strftime("%Y-%m-%dT%H:%M:%S.%fZ")


def json_text(value: Any) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))


def _text(text: str) -> str:
    return "x" + text.encode().hex()


# By Django's name for a column's type. A frame cannot hold these.
ROW_ONLY: dict[str, Callable[[Any], str]] = {
    "BooleanField": lambda flag: str(int(flag)),
    "DateTimeField": lambda at: _text(time_text(at)),
    "JSONField": lambda text: _text(json_text(json.loads(text))),
    "BinaryField": lambda data: _text(hashlib.sha256(data).hexdigest()),
}
_CELLS = {**ROW_ONLY, "CharField": _text, "TextField": _text}


def line(types: Sequence[str], row: Sequence[Any]) -> bytes:
    """One row, as the database's driver gives it."""
    cells = (
        "" if cell is None else _CELLS.get(kind, str)(cell) for kind, cell in zip(types, row, strict=True)
    )
    return f"{','.join(cells)}\n".encode()


def lines(rows: pl.DataFrame) -> bytes:
    """Rows as the text that is hashed.

    No cell can need quoting, so Polars' CSV is only a fast way to join them.
    """
    cells = rows.with_columns(("x" + pl.col(pl.String).str.encode("hex")).name.keep())
    text = cells.write_csv(
        include_header=False, quote_style="never", null_value="", date_format="%Y-%m-%d", line_terminator="\n"
    )
    return text.encode()


def runs(ids: Sequence[int]) -> str:
    """Sorted ids in short: 1-4,7-7."""
    if isinstance(ids, range):
        return f"{ids[0]}-{ids[-1]}"
    edges: list[list[int]] = []
    for each in ids:
        if edges and each <= edges[-1][1] + 1:
            edges[-1][1] = each
        else:
            edges.append([each, each])
    return ",".join(f"{first}-{last}" for first, last in edges)


def spans(text: str) -> list[tuple[int, int]]:
    """The first and last id of each of the `runs`."""
    return [(int(first), int(last)) for first, last in re.findall(r"(\d+)-(\d+)", text)]


def ids_in(text: str) -> Sequence[int]:
    """The reverse of `runs`."""
    ranges = [range(first, last + 1) for first, last in spans(text)]
    return ranges[0] if len(ranges) == 1 else [each for run in ranges for each in run]

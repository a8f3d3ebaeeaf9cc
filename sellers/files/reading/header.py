"""Finds the header row, and which of its columns is which."""

import difflib
import hashlib
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from sellers.files import limits
from sellers.files.columns import squeezed
from sellers.files.faults import BadFile, question, shown, unreadable
from sellers.files.options import Options
from sellers.files.reading.grids import Grid
from sellers.files.reading.schema import Header, Schema
from sellers.parsing.dates import MONTH_NUMBERS

# A number or a date, which under the wrong separator is still joined to its neighbours.
_DATA = re.compile(
    r"^[-+$]?[\d.,]+$|(?:^|[,;|\t])\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}(?:$|[,;|\t T])"
    rf"|^(?:\d\d?[- ])?(?:{'|'.join(MONTH_NUMBERS)})[- ](?:\d\d?,? )?\d{{2,4}}$",
    re.IGNORECASE,
)
_MAP = "or say which column it is (--column {}=HEADING)."


def signature(headings: list[str]) -> str:
    """The same for two files with the same headings, in any order."""
    return hashlib.sha256("\n".join(sorted(map(squeezed, headings))).encode()).hexdigest()


def find_header(
    kind: Schema, grids: list[Grid], options: Options, layouts: Mapping[str, dict[str, Any]]
) -> Header:
    """The likeliest header of any grid. If it is not good enough, its `problems` say why."""
    if unknown := set(options.columns) - set(kind.column):
        raise question(
            "columns",
            f"Files of this kind have no column '{shown(min(unknown))}'.",
            f"Name one of: {', '.join(kind.column)}.",
        )
    best = [max(found, key=_merit) for grid in grids if (found := [*_headers(kind, grid, options, layouts)])]
    if not best:
        raise unreadable(
            f"No header was found in the first {limits.HEADER_ROWS} rows.",
            f"Put a row of column names above the data: {', '.join(kind.template_columns)}.",
        )
    fitting = [header.grid for header in best if header.grid.sheet and not header.problems]
    if len(visible := [shown(grid.sheet) for grid in fitting if not grid.hidden]) > 1:
        raise question(
            "sheet",
            f"Several sheets hold such a table: {', '.join(visible)}.",
            "Say which sheet to load (--sheet), one at a time.",
        )
    return max(best, key=_merit)


def _merit(header: Header) -> tuple[bool, bool, int, int]:
    # With nothing recognised, the widest row of words is the one to offer for mapping.
    width = sum(map(bool, header.cells)) if header.problems else 0
    return not header.problems, not header.grid.hidden, len(header.places) + width, len(header.places)


def _headers(
    kind: Schema, grid: Grid, options: Options, layouts: Mapping[str, dict[str, Any]]
) -> Iterator[Header]:
    for row, cells in enumerate(grid.head, start=1):
        if not any(cells) or any(_DATA.search(cell) for cell in cells):
            continue
        if len(cells) > limits.COLUMNS:
            raise limits.exceeded(f"Row {row}", limits.COLUMNS, "columns", "Leave out those not needed.")
        counts = Counter(map(squeezed, cells))
        headings = [
            cell if counts[squeezed(cell)] == 1 and squeezed(cell) else f"{cell} (column {at})".strip()
            for at, cell in enumerate(cells, start=1)
        ]
        header = Header(grid, row, headings, layouts.get(signature(headings), {}))
        _place(kind, header, options)
        yield header
        if not header.problems:  # rows below a whole header are data, however much they look like one
            return


def _place(kind: Schema, header: Header, options: Options) -> None:
    chosen = {**header.remembered.get("columns", {}), **options.columns}
    positions = {squeezed(heading): at for at, heading in enumerate(header.headings)}
    ask = header.ask
    for name, heading in chosen.items():
        if not heading or name not in kind.column:
            continue
        if squeezed(heading) not in positions:
            ask(f"There is no column '{shown(heading)}' to take as {name}.", "Check its spelling.")
        elif positions[squeezed(heading)] in header.places.values():
            ask(f"The column '{shown(heading)}' is given two meanings.", "Choose one.")
        else:
            header.places[name] = positions[squeezed(heading)]

    ranked = sorted(
        (rank, order, at)
        for order, column in enumerate(kind.columns)
        for at in header.unused()
        if column.name not in chosen and (rank := column.rank(header.cells[at])) is not None
    )
    for rank, order, at in ranked:
        name = kind.columns[order].name
        if name in header.places or at in header.places.values():
            continue
        header.places[name] = at
        taken = set(header.places.values())
        rivals = [other for *fit, other in ranked if fit == [rank, order] and other not in taken]
        for rival in () if kind.columns[order].quiet else rivals:
            both = f"'{shown(header.headings[at])}' and '{shown(header.headings[rival])}'"
            ask(f"The columns {both} could each be {name}.", f"Remove one, {_MAP.format(name)}")

    kind.claim(header, replace(options, columns=chosen))
    for name in (missing := kind.missing(set(header.places))):
        seen = shown(", ".join(filter(None, header.cells)))
        ask(
            f"No column was recognised as {name} (row {header.row} has: {seen}).",
            f"Name it {name} in the header, {_MAP.format(name)}",
        )
    spare = {squeezed(heading): heading for heading in header.unused().values()}
    absent = {column.name for column in kind.columns if not column.quiet} - {
        *header.places,
        *chosen,
        *missing,
    }
    for name in sorted(absent) if header.places else ():
        for near in difflib.get_close_matches(squeezed(name), spare, n=1, cutoff=0.85):
            ask(
                f"The column '{shown(spare[near])}' may be a misspelling of {name}.",
                f"Correct it, or say that the file has no such column (--column {name}=).",
            )


def refuse_if_unfit(header: Header) -> None:
    if header.problems:
        raise BadFile(header.problems)

"""Finds the header row, and which of its columns is which."""

import difflib
import hashlib
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile
from typing import Any

from sellers.files import limits
from sellers.files.columns import match_key
from sellers.files.faults import BadFile, question, quoted, shown, unreadable
from sellers.files.options import Options
from sellers.files.reading.fixed import HOW
from sellers.files.reading.grids import Grid
from sellers.files.reading.schema import Header, Schema
from sellers.parsing.dates import MONTH_NUMBERS
from sellers.parsing.units import unit_named

# A number or a date, which under the wrong separator is still joined to its neighbours.
_DATA = re.compile(
    r"^[-+$]?[\d.,]+$|(?:^|[,;|\t])\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}(?:$|[,;|\t T])"
    rf"|^(?:\d\d?[- ])?(?:{'|'.join(MONTH_NUMBERS)})[- ](?:\d\d?,? )?\d{{2,4}}$",
    re.IGNORECASE,
)
ENOUGH_ROWS = 5


def signature(headings: list[str]) -> str:
    """The same for two files with the same headings, in any order."""
    return hashlib.sha256("\n".join(sorted(map(match_key, headings))).encode()).hexdigest()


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
    best = [max(headers, key=_merit) for grid in grids if (headers := _headers(kind, grid, options, layouts))]
    if not best or _is_no_header(kind, max(best, key=_merit)):
        message = f"No header was found in the first {limits.HEADER_ROWS} rows."
        remedy = f"Put a row of column names above the data: {', '.join(kind.template_columns)}."
        if grids and grids[0].source:
            raise question(
                "widths", message, f"{remedy} Or, if the columns are at fixed positions, give those ({HOW})."
            )
        raise unreadable(message, remedy)
    fitting = [header.grid for header in best if header.grid.sheet and not header.problems]
    if len(visible := [shown(grid.sheet) for grid in fitting if not grid.hidden]) > 1:
        raise question(
            "sheet",
            f"Several sheets hold such a table: {', '.join(visible)}.",
            "Say which sheet to load (--sheet), one at a time.",
        )
    return max(best, key=_merit)


def _is_no_header(kind: Schema, header: Header) -> bool:
    """Whether the best candidate is no header at all.

    A title, or a line with no separators, is not worth quoting as the header of several columns.
    """
    alone = sum(map(bool, header.cells)) == 1 and len(kind.missing(set())) > 1
    return alone and not header.grid.named_at and not (header.places and _rows_of_data(header, least_width=1))


def _merit(header: Header) -> tuple[bool, bool, int, int, int, int, int]:
    """Ranks a candidate for the header.

    Short of a whole header: the row that names several columns, or else the one that heads the data.
    """
    named, visible = len(header.places), not header.grid.hidden
    if not header.problems:
        return True, visible, named, 0, 0, 0, 0
    data, width = _rows_of_data(header), sum(map(bool, header.cells))
    return False, visible, named if named > 1 else 0, data, named, width, header.row if data else 0


def _rows_of_data(header: Header, least_width: int = 2) -> int:
    """How many rows with dates or figures come straight after it, up to a handful."""
    below = [cells for cells in header.grid.head[header.row :] if any(cells)]
    if below and not _is_data(below[0]) and any(unit_named(cell) for cell in below[0] if cell):
        below = below[1:]  # a row of units
    width = len(header.cells)
    fitting = takewhile(lambda cells: _is_data(cells) and not any(cells[width + 1 :]), below[:ENOUGH_ROWS])
    return len(list(fitting)) if sum(map(bool, header.cells)) >= least_width else 0


def _is_data(cells: list[str]) -> bool:
    return any(_DATA.search(cell) for cell in cells)


def _headers(
    kind: Schema, grid: Grid, options: Options, layouts: Mapping[str, dict[str, Any]]
) -> list[Header]:
    """The rows that could be the header, up to the first that is a whole one."""
    if grid.named_at:
        return [_header(kind, grid, grid.named_at, options, layouts)]
    headers, with_figures = [], []
    for row, cells in enumerate(grid.head, start=1):
        if _is_data(cells):
            with_figures.append(row)
        elif any(cells):
            headers.append(_header(kind, grid, row, options, layouts))
            if not headers[-1].problems:  # rows below it are data, however much they look like a header
                return headers
    for row in with_figures[:ENOUGH_ROWS]:  # a heading may itself be a figure, such as a year
        cells = [cell for cell in grid.head[row - 1] if cell]
        if sum(_is_data([cell]) for cell in cells) * 3 <= len(cells) <= limits.COLUMNS:
            header = _header(kind, grid, row, options, layouts)
            if len(header.places) > 1:
                return [*headers, header]
    return headers


def _header(
    kind: Schema, grid: Grid, row: int, options: Options, layouts: Mapping[str, dict[str, Any]]
) -> Header:
    cells = grid.head[row - 1]
    if len(cells) > limits.COLUMNS:
        raise limits.exceeded(f"Row {row}", limits.COLUMNS, "columns", "Leave out those not needed.")
    counts = Counter(map(match_key, cells))
    headings = [
        cell if counts[match_key(cell)] == 1 and match_key(cell) else f"{cell} (column {at})".strip()
        for at, cell in enumerate(cells, start=1)
    ]
    header = Header(grid, row, headings, layouts.get(signature(headings), {}))
    _place(kind, header, options)
    return header


def _place(kind: Schema, header: Header, options: Options) -> None:
    chosen = {**header.remembered.get("columns", {}), **options.columns}
    positions = {match_key(heading): at for at, heading in enumerate(header.headings)}
    ask = header.ask
    for name, heading in chosen.items():
        if not heading or name not in kind.column:
            continue
        if match_key(heading) not in positions:
            alike = [
                each
                for at, each in enumerate(header.headings)
                if match_key(header.cells[at]) == match_key(heading)
            ]
            if alike:
                message = f"Several columns are called '{shown(heading)}'."
                ask(message, f"Say {_which(name, alike[0])}")
            else:
                message = f"There is no column '{shown(heading)}' to take as {name} ({header.listed})."
                ask(message, "Name one of those.")
        elif positions[match_key(heading)] in header.places.values():
            ask(f"The column '{shown(heading)}' is given two meanings.", "Choose one.")
        else:
            header.places[name] = positions[match_key(heading)]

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
            ask(
                f"The columns {both} could each be {name}.",
                f"Remove one, or say {_which(name, header.headings[at])}",
            )

    kind.claim(header, replace(options, columns=chosen))
    for name in (missing := kind.missing(set(header.places))):
        if name not in chosen:
            header.ask_for(name, kind.column[name].called if name in kind.column else "")
        elif not chosen[name]:  # otherwise it has been asked about already
            message = f"No column was recognised as {name}, and none was chosen ({header.listed})."
            ask(message, f"Say which column it is (--column {name}=HEADING).")
    if header.places and not header.grid.named_at:
        _ask_about_misspellings(kind, header, {*header.places, *chosen, *missing})


def _ask_about_misspellings(kind: Schema, header: Header, settled: set[str]) -> None:
    quiet = [column for column in kind.columns if column.quiet]
    unknown = (
        heading for heading in header.unused().values() if all(each.rank(heading) is None for each in quiet)
    )
    spare = {match_key(heading): heading for heading in unknown}
    # A column of units is known by its cells, however it is spelled.
    for name in sorted(kind.column.keys() - {*settled, "unit", *(column.name for column in quiet)}):
        for near in difflib.get_close_matches(match_key(name), spare, n=1, cutoff=0.85):
            header.ask(
                f"The column '{shown(spare[near])}' may be a misspelling of {name}.",
                f"Correct it, or say that the file has no such column (--column {name}=).",
            )


def _which(name: str, first: str) -> str:
    return f"which is {name}, such as the first (--column {quoted(f'{name}={first}')})."


def refuse_if_unfit(header: Header) -> None:
    if header.problems:
        raise BadFile(header.problems)

"""The rows under the header, told apart from the blank rows, totals and notes among them."""

import re
from collections.abc import Callable, Iterable

import polars as pl

from sellers.figures import counted
from sellers.files import limits
from sellers.files.columns import ColumnType
from sellers.files.faults import BadFile, Cause, shown, storable
from sellers.files.reading import signs
from sellers.files.reading.grids import GAP
from sellers.files.reading.text_table import SPACE, UNCALCULATED, TextTable, Total, cell_at
from sellers.parsing.units import unit_named
from sellers.refusal import Problem

MOST_NOTES = 50
TITLE_CHARACTERS = 500
_COUNTED = r"(?:records?|rows?|lines?|bills?|count)"
_TOTAL = r"(?:(?:grand|report|file|sub)[ -]?)?totals?|sum"
_COUNT = rf"(?:(?:total|number of|no\.? of) )?{_COUNTED}(?: count| exported)?|trailer|trl"
_LABEL = re.compile(
    rf"\W*(?:(?P<count>{_COUNT})|(?:{_TOTAL})(?: (?:ccf|mcf|therms|dth|usage|for .*))?)"
    r"(?:[ :=]+(?P<number>\d[\d,.]*))?\W*"
    rf"|\W*(?:total:? )?(?P<rows>\d[\d,]*) {_COUNTED}(?:\(s\))?(?: affected| selected| exported)?\W*",
    re.IGNORECASE,
)
_MAY_BE_LABEL = rf"(?i)^[^a-z0-9]*(?:{_TOTAL}|{_COUNT}|[0-9,]+ {_COUNTED})"
_NUMBER = re.compile(r"[-+($ ]*\d[\d,. \xa0]*[)%]?")
_PLAIN_NOTE = re.compile(
    r"[*#`~](?!\d)|[-=_]{3}|(?:notes?|sources?):|end of |(?:end|eof|confidential)$"
    r"|(?:generated|exported|printed|run)(?::| on\b| at\b| by\b| from\b| date\b)",
    re.IGNORECASE,
)
_VALUE = re.compile(r"[-+($ ]*\d|.{0,10}\d$")
TOO_MANY_CELLS = Cause(
    "The row has more cells than the header",
    'Put quotation marks around any cell with a separator in it, such as "1,234".',
)


def read_body(
    table: TextTable,
    blocks: Iterable[pl.DataFrame],
    progress: Callable[[int], None] | None = None,
    *,
    only_data: bool = False,
) -> None:
    """Fills the table with the text of the columns that it needs. A blank cell is null."""
    header, line = table.header, pl.col("line")
    width = len(header.cells)
    parts, labelled, count = [], dict[int, str](), 0
    tail = pl.DataFrame(schema={"row": pl.Int64, "line": pl.String})
    first, spares = None, []
    watched = {str(at): at for at, name in header.unused().items() if signs.is_wanted(name)}
    for block in blocks:
        block = block.filter(
            pl.col("row") > header.last_row,
            line.str.strip_chars_start(SPACE + GAP) != "",
            line != GAP.join(header.cells),
        )
        if block.is_empty():
            continue
        count += block.height
        if count > table.kind.most_rows:
            raise limits.exceeded(f"The {table.kind.name} file", table.kind.most_rows, "rows")
        first = first or block.row(0)
        labelled.update(block.filter(line.str.contains(_MAY_BE_LABEL)).iter_rows())
        if header.unused() or table.has("meter"):
            table.remarks = pl.concat([table.remarks, block.filter(line.str.contains(signs.REMARK))])
        tail = pl.concat([tail, block.tail(MOST_NOTES)]).tail(MOST_NOTES)
        split = block.select("row", cells=line.str.split(GAP))
        cells = pl.col("cells")
        wanted = {name: cell_at(cells, at) for name, at in header.places.items()}
        parts.append(split.select("row", **wanted))
        if watched:
            spares.append(split.select("row", **{name: cell_at(cells, at) for name, at in watched.items()}))
        _fault_long_rows(table, split, width)
        if progress:
            progress(count)
    if first is None:
        raise BadFile(Problem("file", "The file has a header but no rows.", "Export it again."))
    table.text, table.is_partial = pl.concat(parts), only_data
    if spares:
        table.spare = pl.concat(spares)
    if table.header.grid.sheet:
        _drop_rows_of_bare_formulas(table)
    if not only_data:
        _set_aside(table, first, labelled, dict(tail.iter_rows()))
        table.report.titles = storable(title[:TITLE_CHARACTERS] for title in table.titles)
        table.report.units_row = table.units_row


def _drop_rows_of_bare_formulas(table: TextTable) -> None:
    """Drops the rows that hold only formulas.

    A formula filled down past the data, in a column that is not used, makes no row.
    """
    blank = table.text.filter(pl.all_horizontal(pl.exclude("row").is_null()))["row"]
    if len(blank) and (spare := table.header.unused()):
        cells = table.unused_cells(*spare, rows=blank)
        bare = cells.select(
            pl.all_horizontal(pl.all().str.starts_with(UNCALCULATED).fill_null(True))
        ).to_series()
        table.text = table.text.filter(~pl.col("row").is_in(blank.filter(bare).implode()))


def _fault_long_rows(table: TextTable, split: pl.DataFrame, width: int) -> None:
    """Faults rows with more cells than the header.

    An unquoted 1,234 pushes the rest of its row one cell to the right.
    """
    cells = pl.col("cells")
    named = max(at for at, cell in enumerate(table.header.cells) if cell) + 1
    long = split.filter(cells.list.len() > (named if table.header.grid.separator else limits.COLUMNS))
    if long.is_empty():
        return
    usual = max(width, split["cells"].list.len().mode().min())  # type: ignore[type-var]
    beyond = cells.list.slice(width).list.join("").str.strip_chars(SPACE) != ""
    pushed = (cells.list.len() > usual) & cell_at(cells, width - 1).str.contains(r"^\d{3}(\.\d+)?$")
    if width - 1 in table.header.places.values():
        pushed = pl.lit(False)
    faulty = long.filter(beyond | pushed)
    table.faults.add(TOO_MANY_CELLS, "", faulty, cells.list.join(table.header.grid.separator))


def _set_aside(
    table: TextTable, first: tuple[int, str], labelled: dict[int, str], tail: dict[int, str]
) -> None:
    def cut(line: str) -> list[str]:
        return [cell.strip(SPACE) for cell in line.split(GAP)]

    aside: set[int] = set()
    counts: dict[int, str] = {}
    if not table.header.grid.named_at and _is_units_row(table, cut(first[1])):
        aside.add(first[0])
        table.units_row = _by_name(table, cut(first[1]))
        table.report.note(f"Row {first[0]} was taken as part of the header.")
    for row, line in labelled.items():
        # A total that was never calculated is one with nothing to check.
        cells = ["" if cell.startswith(UNCALCULATED) else cell for cell in cut(line)]
        if any(cells) and _take_total(table, row, cells, counts):
            aside.add(row)
    notes = []
    for row in reversed(tail):
        if row in aside:
            continue
        if row == first[0] or not _is_note(
            table, cut(tail[row]), after_gap=row - 1 not in tail or row - 1 in aside
        ):
            break
        aside.add(row)
        table.titles.append(" ".join(filter(None, cut(tail[row]))))
        notes.append(f"Row {row} was taken as a note: '{shown(' '.join(filter(None, cut(tail[row]))))}'.")
    table.report.notes += reversed(notes)
    if aside:
        table.text = table.text.filter(~pl.col("row").is_in(list(aside)))
        table.forget_faults(aside)
    if table.text.is_empty():
        raise BadFile(Problem("file", "The file has a header but no rows.", "Export it again."))
    for row, stated in counts.items():
        position = int(table.text["row"].search_sorted(row))
        # A mainframe's count may take in its own header and trailer.
        fair = [position, position + table.header.row] if table.header.grid.named_at else [position]
        if stated.replace(",", "") not in map(str, fair):
            message = f"Row {row} counts {shown(stated)} records, but there are {position:,} above it."
            raise BadFile(Problem("total", message, "Export the file again, or correct the count."))
        table.report.note(f"The count in row {row} agrees with the {counted(position, 'row')} above it.")


def _by_name(table: TextTable, cells: list[str]) -> dict[str, str]:
    return {name: cells[at] for name, at in table.header.places.items() if at < len(cells) and cells[at]}


def _is_units_row(table: TextTable, cells: list[str]) -> bool:
    named = _by_name(table, cells)
    texts = [
        named.get(name, "").strip("-()[] ").lower()
        for name in table.holding(ColumnType.TEXT, ColumnType.WORD)
    ]
    rest = [cell for cell in named.values() if not unit_named(cell)]  # m3 has a digit
    return (
        bool(table.holding(ColumnType.DAY, ColumnType.MONTH, ColumnType.FIGURE))
        and all(text in ("", "text", "unit", "units", "id", "no.", "code") for text in texts)
        and not re.search(r"\d|(?i:^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec))", " ".join(rest))
    )


def _take_total(table: TextTable, row: int, cells: list[str], counts: dict[int, str]) -> bool:
    """Whether the row is a total or a count. A Seller may be called Total, so the rest must fit too."""
    at = next(at for at, cell in enumerate(cells) if cell)
    label = _LABEL.fullmatch(cells[at])
    cells = [*cells[:at], "", *cells[at + 1 :]]
    rest = [cell for cell in cells if cell]
    named = _by_name(table, cells)
    dated = table.holding(ColumnType.DAY, ColumnType.MONTH)
    counted_too = [match["rows"] for cell in rest if (match := _LABEL.fullmatch(cell)) and match["rows"]]
    if not label or sum(not _NUMBER.fullmatch(cell) for cell in rest) > len(counted_too):
        return False
    if any(at == table.header.places.get(name) for name in ("name", "point")) and len(named) > 1:
        return False
    columns = table.holding(ColumnType.FIGURE)
    if dated and not label["count"] and all(name in named for name in (*dated, *columns)) and columns:
        return False
    figures = {name: named[name] for name in columns if _NUMBER.fullmatch(named.get(name, ""))}
    numbers = [cell for cell in (label["number"], *rest) if cell and _NUMBER.fullmatch(cell)]
    if stated := label["rows"] or next(iter(counted_too), None):
        counts[row] = stated
    elif numbers and (label["count"] or (not columns and len(numbers) == 1)):
        counts[row] = numbers[0]
        figures = figures if numbers[1:] else {}
    elif not figures and len(numbers) == 1 and (label["number"] or (at + 1 < len(cells) and cells[at + 1])):
        figures = dict.fromkeys(columns[:1], numbers[0])  # the figure stands beside its label
    if figures:
        table.totals.append(Total(row, figures))
    elif row not in counts:
        table.report.note(f"Row {row} was taken as a total, with nothing in it to check.")
    return True


def _is_note(table: TextTable, cells: list[str], after_gap: bool) -> bool:
    """Whether a line is a note and not data.

    Taking a row for a note would lose it, so whatever could be a row, even a faulty one, is a row.
    """
    first, *others = (cell for cell in cells if cell)
    named = _by_name(table, cells)
    whole = not table.kind.missing(set(named))
    marked = bool(_PLAIN_NOTE.match(first))
    typed = table.holding(ColumnType.DAY, ColumnType.MONTH, ColumnType.FIGURE)
    if any(_VALUE.match(named.get(name, "")) for name in typed):
        return len(others) == 1 and not whole and (marked or first.endswith(":"))
    if marked:
        return not others or not whole or ":" in first
    prose = bool(re.search(r"[^\W\d]{3}.*[ :]|[ :].*[^\W\d]{3}", first))
    return prose and not whole and (after_gap if others or not typed else True)

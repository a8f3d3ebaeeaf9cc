"""A kind's xlsx template, made from its declaration.

The first sheet has only the header, with formats, drop-downs and a tip on each column. The guide on the
second runs down the page, one row for each column, so its example is in no table and cannot be loaded.
"""

import io
from dataclasses import dataclass
from datetime import date
from typing import Any

from sellers.exports import EXCEL_ROWS, write_text
from sellers.files.columns import Column, ColumnType
from sellers.files.kinds.base import Kind
from sellers.parsing import units
from sellers.parsing.dates import FIRST_YEAR, LAST_YEAR

GUIDE = "Guide"
TIP_TITLE, TIP, INLINE_LIST = 32, 255, 255  # the most characters that Excel takes
TEXT = 49  # the number of Excel's own Text format
_FORMATS = {
    ColumnType.TEXT: TEXT,
    ColumnType.WORD: TEXT,
    ColumnType.DAY: "yyyy-mm-dd",
    ColumnType.MONTH: "yyyy-mm",
}
_EXAMPLES = {
    ColumnType.TEXT: "Made up",
    ColumnType.DAY: "2024-01-31",
    ColumnType.MONTH: "2024-01",
    ColumnType.FIGURE: "120",
}


@dataclass(frozen=True)
class Entry:
    """What the template says of one column."""

    column: Column
    needed: str
    unit: str
    example: str
    choices: dict[str, str]  # each with its meaning

    @property
    def tip(self) -> str:
        unit = f" Unit: {self.unit}." if self.unit else ""
        example = f" Made-up example: {self.example}" if self.example else ""
        about = "Choose from the list" if len(self.column.about) > 150 else _sentence(self.column.about)
        return f"{about}.{unit}{example}"[:TIP]


def entries(kind: Kind) -> list[Entry]:
    """One for each of the template's columns, in order."""
    names = kind.template_columns
    return [
        Entry(
            column,
            "Yes" if column.key or column.required or kind.missing(set(names) - {column.name}) else "No",
            _unit(column),
            _example(kind, column),
            kind.choices(column),
        )
        for column in map(kind.column.__getitem__, names)
    ]


def workbook(kind: Kind) -> bytes:
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        described, sheet = entries(kind), book.add_worksheet(kind.name[:31])
        lists = _write_guide(book, kind, described)
        sheet.freeze_panes(1, 0)
        for at, entry in enumerate(described):
            name, holds = entry.column.name, entry.column.holds
            style = book.add_format({"num_format": _FORMATS.get(holds, "General")})
            sheet.set_column(
                at, at, min(44, max(16, *(len(text) + 3 for text in (name, *entry.choices)))), style
            )
            write_text(sheet, 0, at, name, book.add_format({"bold": True, "bottom": 1}))
            tip = {"input_title": name[:TIP_TITLE], "input_message": entry.tip}
            sheet.data_validation(0, at, 0, at, {"validate": "any", **tip})
            sheet.data_validation(1, at, EXCEL_ROWS - 1, at, {**_validation(entry, lists.get(name)), **tip})
    return stream.getvalue()


def _validation(entry: Entry, cells: str | None) -> dict[str, Any]:
    """Excel's validation rule for a column.

    Only a closed list stops what is typed: the reader takes more forms of date and figure than Excel.
    """
    if entry.choices:
        is_closed = entry.column.holds is ColumnType.WORD
        is_inline = is_closed and len(",".join(entry.choices)) <= INLINE_LIST
        source = list(entry.choices) if is_inline else cells
        return {"validate": "list", "source": source, "error_type": "stop" if is_closed else "warning"}
    if entry.column.holds is ColumnType.DAY:
        span = {"minimum": date(FIRST_YEAR, 3, 1), "maximum": date(LAST_YEAR, 12, 31)}
        warning = {"error_type": "warning", "error_message": "This does not look like a date."}
        return {"validate": "date", "criteria": "between", **span, **warning}
    return {"validate": "any"}


def _write_guide(book: Any, kind: Kind, described: list[Entry]) -> dict[str, str]:
    """Writes the guide sheet, and returns where each column's choices are."""
    guide = book.add_worksheet(GUIDE)
    plain = book.add_format({"num_format": TEXT, "text_wrap": True, "valign": "top"})
    bold, heading = book.add_format({"bold": True}), book.add_format({"bold": True, "bottom": 1})
    for at, width in enumerate((32, 60, 12, 16, 28)):
        guide.set_column(at, at, width)
    rows: list[tuple[Any, ...]] = [
        (bold, f"{kind.label}: how to fill in the first sheet"),
        (None, kind.about),
        (None, "Start in row 2, under the headings. Nothing on this sheet is ever loaded."),
        (None,),
        (heading, "Column", "What goes in it", "Needed", "Its unit", "Made-up example"),
    ]
    for at, entry in enumerate(described):
        label = f"Column {chr(ord('A') + at)}: {entry.column.name}"
        rows.append((plain, label, _sentence(entry.column.about), entry.needed, entry.unit, entry.example))
    others = [column for column in kind.columns if column.name not in {*kind.template_columns, "action"}]
    if others:
        rows += [(None,), (heading, "Other columns that can be added", "What goes in it")]
        rows += [(plain, f"Heading: {column.name}", _sentence(column.about)) for column in others]
    lists = {}
    for entry in described:
        if entry.choices and entry.column.name != "action":
            rows += [(None,), (heading, f"Choices for {entry.column.name}", "Meaning")]
            lists[entry.column.name] = f"={GUIDE}!$A${len(rows) + 1}:$A${len(rows) + len(entry.choices)}"
            rows += [(plain, *choice) for choice in entry.choices.items()]
    for down, (style, *cells) in enumerate(rows):
        for across, text in enumerate(cells):
            write_text(guide, down, across, text, style)
    return lists


def _unit(column: Column) -> str:
    if column.holds is not ColumnType.FIGURE:
        return ""
    unit = column.unit or next(iter(units.units_in(column.name)), None)
    per = " per " + column.name.rpartition("_per_")[2].replace("hdd", "HDD") if "_per_" in column.name else ""
    return unit.label + per if unit else ""


def _example(kind: Kind, column: Column) -> str:
    if column.name == "action":
        return ""
    usual = {"account": "0012345678", "seller": "MADEUP"}.get(column.name)
    return kind.example.get(column.name, usual or next(iter(column.words), None) or _EXAMPLES[column.holds])


def _sentence(text: str) -> str:
    """Text with its first word capitalised. A list of words keeps the spelling that a file needs."""
    return text[0].upper() + text[1:] if text.startswith(("the ", "a ", "in ", "where ", "those ")) else text

"""Settles, from the whole file, what single cells leave open: 1/2/2024 and 1,234."""

import re
from collections.abc import Iterable

import polars as pl

from sellers.files.columns import ColumnType
from sellers.files.faults import question, shown, unreadable
from sellers.files.options import DATE_ORDERS, DECIMAL_MARKS
from sellers.files.reading.text_table import TextTable
from sellers.parsing import dates, numbers

Seen = dict[str, list[tuple[str, str]]]  # what cells show, to the column and text of each such cell


def date_order(table: TextTable) -> str:
    names = table.holding(ColumnType.DAY, ColumnType.MONTH)
    seen: Seen = {}
    serials = False
    for name in names:
        for text in table.distinct_dates(name):
            serials = serials or bool(dates.SERIAL.fullmatch(text))
            if order := dates.order_shown(text):
                seen.setdefault(order, []).append((name, text))
    if serials:
        if table.header.grid.dates_from_1904:
            raise unreadable(
                "Dates are given as day numbers in a workbook that counts days from 1904.",
                "Format those cells as dates and save it again.",
            )
        table.report.note("Five-digit dates were read as Excel's day numbers (45292 is 2024-01-01).")
    if not seen:
        table.report.read_as["Dates"] = "unambiguous"
        return table.options.date_order or "month-first"
    plain = [order for order in DATE_ORDERS if order in seen]
    if len(plain) == 2 and not table.options.date_order:
        raise unreadable(
            f"The dates are month first in {_place(table, seen['month-first'])} "
            f"but day first in {_place(table, seen['day-first'])}.",
            "Write them all one way, best as 2024-01-31.",
        )
    headed = any(re.search(r"dd\W?mm", table.heading(name).lower()) for name in names)
    order = table.options.date_order or (plain[0] if plain else "day-first" if headed else None)
    order = order or table.recall("date_order")
    if order is None and "dots" in seen:
        raise question(
            "date_order",
            f"The date in {_place(table, seen['dots'])} may be day first or month first.",
            "Say which (--date-order day-first or month-first).",
        )
    order = order or "month-first"
    table.settle("date_order", order, "Dates", DATE_ORDERS[order])
    return order


def decimal_mark(table: TextTable, name: str) -> str:
    if table.options.decimal:
        table.settle("decimal", table.options.decimal, "Numbers", DECIMAL_MARKS[table.options.decimal])
        return table.options.decimal
    seen = _marks(table, [name])
    if not seen:
        return "point"
    if "point" in seen and "comma" in seen:
        # Cells that do not fit the commoner mark are refused one by one; 1,234 could belong to either.
        if "either" in seen or len(seen["comma"]) >= len(seen["point"]):
            raise unreadable(
                f"The numbers have a decimal point in {_place(table, seen['point'])} "
                f"but a decimal comma in {_place(table, seen['comma'])}.",
                "Write them all one way, best as 1234.5.",
            )
        del seen["comma"]
    mark = _plain_mark(table, name, seen) or table.recall("decimal")
    if mark is None:
        raise question(
            "decimal",
            f"The number in {_place(table, seen.get('comma') or seen['either'])} may have a decimal mark "
            "or a thousands mark.",
            "Say which the file uses for decimals (--decimal point or comma).",
        )
    table.settle("decimal", mark, "Numbers", DECIMAL_MARKS[mark])
    return mark


def _plain_mark(table: TextTable, name: str, seen: Seen) -> str | None:
    separator = table.header.grid.separator
    doubtful = [text for _, text in seen.get("either", [])]
    if "point" in seen:
        return "point"
    if "comma" in seen:  # one 1,23 in a US file is more likely a slip than a decimal comma
        plain = separator == ";" or len(seen["comma"]) > max(1, len(doubtful))
        return "comma" if plain else None
    others = _marks(table, [other for other in table.holding(ColumnType.FIGURE) if other != name])
    if len(elsewhere := set(others) - {"either"}) == 1:
        return elsewhere.pop()
    commas = any("," in text for text in doubtful)
    if any("$" in text for text in doubtful) and not commas:
        return "point"
    if commas and any("." in text for text in doubtful):
        return None
    if table.column(name).small:
        return "point" if not commas else "comma" if separator == ";" else None
    # Beside whole numbers, and with no commas between the cells, 20.259 may be twenty thousand.
    whole_numbers = table.text[name].str.contains(r"^[0-9]{1,3}$").any()
    grouped = not commas and separator != "," and whole_numbers
    return None if separator == ";" or grouped else "point"


def _marks(table: TextTable, names: Iterable[str]) -> Seen:
    seen: Seen = {}
    for name in names:
        marked = table.text[name].filter(table.text[name].str.contains("[.,．，]"))
        # 12.5 is by far the commonest form, and a handful of those is evidence enough.
        usual = marked.str.contains(r"^-?[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,})$")
        only_points = marked.str.contains(r"^-?[0-9]+\.[0-9]{3}$")
        parts = [marked.filter(usual).head(1000), marked.filter(only_points).head(1000)]
        for text in pl.concat([*parts, marked.filter(~usual & ~only_points)]).unique(maintain_order=True):
            if mark := numbers.mark_shown(text):
                seen.setdefault(mark, []).append((name, text))
    return seen


def _place(table: TextTable, cells: list[tuple[str, str]]) -> str:
    name, text = cells[0]
    row = table.text.filter(pl.col(name).str.starts_with(text))["row"][0]
    return f"row {row}, column {shown(table.heading(name))} ('{shown(text)}')"

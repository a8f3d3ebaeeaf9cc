"""Reads a file of daily meter readings, with a column for each meter or a row for each meter and day."""

from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import polars as pl
from django.utils import timezone

from sellers.exact import GAS, r4, to_units
from sellers.files.cells.conventions import decimal_mark
from sellers.files.columns import Column, ColumnType
from sellers.files.examining import located
from sellers.files.faults import BadCell, BadFile, Cause, shown, unreadable
from sellers.files.kinds.base import Kind
from sellers.files.options import Options
from sellers.files.reading.body import read_body
from sellers.files.reading.header import refuse_if_unfit
from sellers.files.reading.schema import Header
from sellers.files.report import Report
from sellers.files.table import Table
from sellers.models.customers import MOST_CCF
from sellers.parsing import numbers

MOST_A_DAY = MOST_CCF // 31  # so that a month of them fits in a bill
REPEATED = Cause("The day is given twice", "Give each meter one reading a day. Add up hourly readings first.")


class DailyReadings(Kind):
    """A file of meters' daily gas. It is only ever read, so it is not among the kinds that can be loaded."""

    name = "daily readings"
    cancellable = False
    may_have_unit_column = False
    columns = (
        Column("date", ColumnType.DAY, "the day", also="day,gas day,read date,reading date", key=True),
        Column("account", ColumnType.TEXT, "the meter", also="account number,meter,building", required=False),
        Column(
            "usage",
            ColumnType.FIGURE,
            "the day's gas",
            also="ccf,mcf,therms,dth,kwh,use,consumption,quantity,volume",
            required=False,
        ),
    )

    def claim(self, header: Header, options: Options) -> None:
        """Finds the meters' columns. With no column of accounts, every other column is a meter."""
        if "date" in header.places and "account" not in header.places:
            header.places |= {f"meter {at}": at for at in header.unused()}

    def missing(self, found: set[str]) -> list[str]:
        needed = ["date", *(["usage"] if "account" in found or found == {"date"} else [])]
        return [name for name in needed if name not in found]

    def column_for(self, name: str) -> Column:
        return self.column.get(name) or Column(name, ColumnType.FIGURE, "the day's gas", required=False)


def read_daily(path: Path, options: Options, per_ccf: Decimal) -> pl.DataFrame:
    """Reads a file of daily readings.

    `meter`, `date` and `ccf`, which is missing for a blank. Meters come in the file's order.
    """
    kind, report = DailyReadings(), Report()
    if not path.is_file():
        raise unreadable(f"{shown(str(path))} cannot be opened.", "Check the path.")
    with located(kind, path, options, report) as header:
        refuse_if_unfit(header)
        table = Table(kind, header, options, report, timezone.localdate())
        read_body(table, header.grid.blocks())
        keys = table.text.select(date=table.days("date"))
        if table.has("account"):
            table.need("account")
            keys = keys.with_columns(meter=table.texts("account"))
            days = keys.with_columns(ccf=_ccf(table, "usage", per_ccf))
        else:
            meters = sorted(table.holding(ColumnType.FIGURE), key=header.places.__getitem__)
            days = pl.concat(
                keys.with_columns(meter=pl.lit(table.heading(name)), ccf=_ccf(table, name, per_ccf))
                for name in meters
            )
        table.fault(REPEATED, "date", keys.is_duplicated() & keys["date"].is_not_null())
    report.list_faults(table.faults)
    if table.faults:
        raise BadFile(report.causes())
    return days


def _ccf(table: Table, name: str, per_ccf: Decimal) -> pl.Series:
    mark = decimal_mark(table, name)

    def read(text: str) -> int:
        ccf = Fraction(numbers.figure(text, mark, money=False, percent=False)) / Fraction(per_ccf)
        if not 0 <= ccf <= MOST_A_DAY:
            raise BadCell(
                f"The day's gas is not from 0 to {MOST_A_DAY:,} Ccf",
                "Give each day's use, not the meter's index, and check --per-ccf.",
            )
        return to_units(r4(ccf), GAS)

    return table.convert(name, table.text[name], read, pl.Int64())

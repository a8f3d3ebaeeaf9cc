"""The degree days of a normal year, by month or by day."""

import calendar
import re
from dataclasses import replace

import polars as pl

from sellers.exact import GAS, from_units
from sellers.files.columns import Column, ColumnType
from sellers.files.faults import BadCell, question, shown, unreadable
from sellers.files.kinds.base import ACTION
from sellers.files.kinds.resources import SmallKind
from sellers.files.kinds.weather import degrees, layouts, sense
from sellers.files.kinds.weather.columns import HDD, STATION, claim_readings, one_station, reading_named
from sellers.files.options import Options
from sellers.files.reading.header import Header
from sellers.files.table import Table
from sellers.models import Normal
from sellers.month import Month
from sellers.parsing import dates
from sellers.rules.degree_days import COMMON_YEAR

NOAA_TRACE = "-7777"  # a normal above zero that rounds to zero


class Normals(SmallKind):
    name, label, model = "normals", "Normal weather", Normal
    about = "The heating degree days of a normal year, by month or by day."
    example = {"month": "1", "hdd": "1010.5"}
    template = ("month", "hdd")
    options = ("unit",)
    is_for_gas = False
    columns = (
        Column("month", ColumnType.TEXT, "1 to 12, or its name", also="month number,mo", required=False),
        replace(
            HDD,
            also=f"{HDD.also},normal hdd,hdd normal,normal,dly htdd normal,mly htdd normal",
            required=True,
            small=False,
        ),
        Column("day", ColumnType.TEXT, "the day of the month, for normals by day", required=False),
        Column("date", ColumnType.TEXT, "month and day as 01-31, for normals by day", required=False),
        STATION,
        ACTION,
    )

    def choices(self, column: Column) -> dict[str, str]:
        return {str(n): calendar.month_name[n] for n in range(1, 13)} if column.name == "month" else {}

    def claim(self, header: Header, options: Options) -> None:
        claim_readings(header, options.columns, ("hdd",), never="actual|observed")

    def missing(self, found: set[str]) -> list[str]:
        return super().missing(found) + ([] if found & {"month", "date"} else ["month"])

    def values(self, table: Table) -> pl.DataFrame:
        layouts.leave_out_summaries(table, "month" if table.has("month") else "date")
        one_station(table)
        basis = degrees.basis(table, "hdd")
        if not (basis.is_ours or basis.converts):
            raise basis.refusal()
        is_unsaid = basis.unit is None and basis.base is None
        if is_unsaid and not table.options.unit:
            _ask_if_beside_celsius(table)
        months = self._months(table)
        if not basis.is_ours:
            months = months.with_columns(hdd=degrees.from_celsius(table, months["hdd"]))
        given = table.faults.without(months).filter(~pl.col("cancel")).select("month", "hdd").drop_nulls()
        normals = {month: from_units(hdd, GAS) for month, hdd in given.rows()}
        sense.check_normals(table, normals, may_be_celsius=is_unsaid)
        return months

    def _months(self, table: Table) -> pl.DataFrame:
        degrees.round_off(table, "hdd")
        table.text = table.text.with_columns(pl.col("hdd").replace([NOAA_TRACE, f"{NOAA_TRACE}.0"], "0"))
        name = "month" if table.has("month") else "date"
        table.need(name)
        when = table.text[name]
        if name == "month" and table.has("day"):  # NOAA's monthly files say day 99
            day = table.text["day"].replace("99", None)
            when = (when + "-" + day).fill_null(when)
        elif name == "month" and table.has("date") and when.is_duplicated().any():
            name, when = "date", table.text["date"]
        both = table.convert(name, when, lambda text: _month_and_day(text, table), pl.Int64())
        rows = table.frame(month=both // 100, day=both % 100, hdd=table.figures("hdd", shifts=[]))
        if not (rows["day"] > 0).any():
            return rows.drop("day")
        if rows["month"].n_unique() == rows.height and (rows["day"] == 1).all():  # months kept as dates
            return rows.drop("day")
        table.bound("hdd", rows["hdd"], 0, 150)
        return _by_month(table, rows)


def _ask_if_beside_celsius(table: Table) -> None:
    """Asks for the unit if the normals may be in °C.

    NOAA's metric normals do not say that they are, but with a mean temperature they add up to 18.3.
    """
    for at, heading in table.unused().items():
        if reading_named(heading) != "tavg":
            continue
        cells = table.unused_cells(at).to_series().to_frame("mean").with_columns(table.text["hdd"])
        both = cells.cast(pl.Decimal(18, GAS), strict=False).drop_nulls()
        mean, hdd = pl.col("mean"), pl.col("hdd")
        # A month's total, or a day's; near the base, the sum says nothing.
        fits = (mean + hdd).is_between(17, 20) | (mean * 30 + hdd).is_between(17 * 30, 20 * 30)
        cold = both.filter(mean < 12, hdd > 0)
        if cold.height and cold.filter(fits).height * 2 > cold.height:
            raise question(
                "unit",
                f"These look like Celsius degree days, going by '{shown(heading)}'.",
                f"If they are, to base 18.3, say so (--unit C). {sense.IF_FAHRENHEIT}",
            )


def _month_and_day(text: str, table: Table) -> int:
    """MMDD, or MM00 for a whole month."""
    match = re.fullmatch(r"(\d\d?|[a-z]{3,9})(?:\.0*)?(?:[-/ ](\d\d?))?", text.lower(), re.ASCII)
    if excel := re.fullmatch(r"(\d\d?)-([a-z]{3})", text.lower(), re.ASCII):
        month, day = dates.MONTH_NUMBERS.get(excel[2], 0), int(excel[1])
    elif match:
        month = int(match[1]) if match[1].isdigit() else dates.MONTH_NUMBERS.get(match[1], 0)
        day = int(match[2] or 0)
    else:
        whole = dates.day(text, table.options.date_order or "month-first", table.today)
        month, day = whole.month, whole.day
    if not 1 <= month <= 12 or day > Month(2000, month).days:
        raise BadCell("This is not a month or a day of the year", "Write 1 to 12, or a day as 01-31.")
    return month * 100 + day


def _by_month(table: Table, days: pl.DataFrame) -> pl.DataFrame:
    days = table.faults.without(days).filter((pl.col("month") != 2) | (pl.col("day") != 29))
    months = days.group_by("month", maintain_order=True).agg(
        pl.col("row").min(), pl.col("cancel").all(), pl.col("hdd").sum(), days=pl.col("day").sort()
    )
    for month, listed in months.select("month", "days").iter_rows():
        if listed != list(range(1, Month(COMMON_YEAR, month).days + 1)):
            raise unreadable(
                f"{calendar.month_name[month]} does not have one readable normal for each of its days.",
                "Give every day of a month once, or one total for the month.",
            )
    table.report.note("Normals by day were added up by month, leaving out 29 February.")
    return months.drop("days")

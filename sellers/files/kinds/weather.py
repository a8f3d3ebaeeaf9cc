"""Degree days, actual and normal, in our own layout or NOAA's."""

import calendar
import re
from dataclasses import replace

import polars as pl

from sellers.exact import GAS, from_units, gas, r1, to_units
from sellers.files.columns import Column, Holds
from sellers.files.faults import BadCell, Cause, question, shown, unreadable
from sellers.files.kinds.base import ACTION, Kind
from sellers.files.kinds.resources import SmallKind
from sellers.files.report import counted
from sellers.files.table import Table
from sellers.models import Normal, Weather
from sellers.month import Month
from sellers.parsing import dates
from sellers.rules.degree_days import COMMON_YEAR, degree_days

NO_READING = ("m", "na", "n/a", "-9999", "-9999.0", "-", "--")
NOAA_TRACE = "-7777"  # a normal above zero that rounds to zero
COLDEST, HOTTEST = -80, 135
# Highs, January to December, that a run of days in °F stays above in the lower 48 and a run in °C below.
LOW_HIGHS = (15, 16, 24, 33, 42, 48, 50, 50, 45, 35, 26, 17)
_DEGREES = "(deg(rees?)?)?(f|c|fahrenheit|celsius)"

HDD = Column(
    "hdd",
    Holds.FIGURE,
    "heating degree days, base 65 °F",
    also="hdds,heating degree days,hdd65,htdd,degree days",
    required=False,
    units="(base)?65f?|f|degf",
    small=True,
)
STATION = Column(
    "station",
    Holds.TEXT,
    "one station only",
    also="station id",
    failing_that="station name,name",
    required=False,
)


def one_station(table: Table) -> None:
    if table.has("station"):
        stations = table.text["station"].drop_nulls().unique().sort()
        if len(stations) > 1:
            raise unreadable(
                f"The file holds {len(stations):,} stations ({shown(', '.join(stations.head(5)))}).",
                "Download the one station that stands for the service area.",
            )
        for name in stations:
            table.report.read_as["Station"] = shown(name)


class Days(Kind):
    name, label, model = "weather", "Weather", Weather
    about = "Each day's heating degree days, or its high and low in °F."
    template = ("date", "hdd", "action")
    options = ("unit",)
    columns = (
        Column("date", Holds.DAY, "the day", also="day,gas day,observation date,weather date", key=True),
        HDD,
        *(
            Column(
                name,
                Holds.FIGURE,
                f"the day's {word} in °F, where there is no hdd",
                also=f"{word},{word} temp,{word} temperature,{short},{short} temp,{short} temperature,"
                f"{long},{long} temperature,temp {short},temperature {short}",
                required=False,
                units=_DEGREES,
                small=True,
            )
            for name, word, short, long in (
                ("tmax", "high", "max", "maximum"),
                ("tmin", "low", "min", "minimum"),
            )
        ),
        STATION,
        ACTION,
    )

    def missing(self, found: set[str]) -> list[str]:
        lacking = {"tmax", "tmin"} - found
        needed = [] if "hdd" in found else ["hdd"] if len(lacking) == 2 else list(lacking)
        return super().missing(found) + needed

    def facts(self, table: Table) -> pl.DataFrame:
        if (table.options.unit or "F").upper() != "F":
            raise question("unit", "Weather is taken in °F only.", "Download it again in standard units.")
        one_station(table)
        days = table.days("date")
        hdd = pl.repeat(None, len(days), dtype=pl.Int64, eager=True)
        for name in table.holding(Holds.FIGURE):
            table.blank_out(name, NO_READING)
        if table.has("hdd"):
            given = table.figures("hdd")
            table.bound("hdd", given, 0, 150)
            hdd = given.to_frame("hdd").select(r1(gas("hdd")).units(1)).to_series()
        if table.has("tmax") and table.has("tmin") and hdd.has_nulls():
            hdd = hdd.fill_null(_from_temperatures(table, days))
        rows = table.frame(date=days, hdd=hdd)
        unread = table.faults.without(rows.filter(pl.col("hdd").is_null(), ~pl.col("cancel")))
        if unread.height:
            table.report.skipped += unread.height
            table.report.warnings.append(
                f"{counted(unread.height, 'day')} had no reading, the first in row {unread['row'][0]}, "
                "and will stay missing."
            )
        return rows.filter(pl.col("hdd").is_not_null() | pl.col("cancel"))


def _from_temperatures(table: Table, days: pl.Series) -> pl.Series:
    both = pl.DataFrame({"day": days, "tmax": table.figures("tmax"), "tmin": table.figures("tmin")})
    _refuse_unless_fahrenheit(table, both.drop_nulls())
    for name in ("tmax", "tmin"):
        table.bound(name, both[name], COLDEST, HOTTEST)
    table.fault(Cause("The low is above the high", "Check the columns."), "tmin", both["tmin"] > both["tmax"])
    table.report.read_as["Unit"] = "°F"
    pairs = both.select("tmax", "tmin").drop_nulls().unique()
    found = [to_units(degree_days(*(from_units(t, GAS) for t in pair)), 1) for pair in pairs.iter_rows()]
    pairs = pairs.with_columns(hdd=pl.Series(found, dtype=pl.Int64))
    return both.join(pairs, on=["tmax", "tmin"], how="left", maintain_order="left")["hdd"]


def _refuse_unless_fahrenheit(table: Table, days: pl.DataFrame) -> None:
    remedy = "Download them again in standard units."
    headings = " ".join([table.heading("tmax"), table.heading("tmin"), *table.units_row.values()])
    if re.search(r"(\b|deg)c\b|celsius|℃", headings, re.IGNORECASE):
        raise unreadable("The temperatures are in °C, not °F.", remedy)
    if table.options.unit:
        return
    high, low, degree = pl.col("tmax"), pl.col("tmin"), 10**GAS
    floor = pl.col("day").dt.month().replace_strict(range(1, 13), LOW_HIGHS, return_dtype=pl.Int64)
    cold = days.filter(high < floor * degree).height
    wild = days.filter(
        (high > HOTTEST * degree) | (low < COLDEST * degree) | (high - low > 60 * degree)
    ).height
    if (cold * 4 > days.height * 3 and cold > 2) or (wild * 5 > days.height and wild > 1):
        raise question(
            "unit",
            "The temperatures do not look like °F; they may be °C or tenths of a degree.",
            f"{remedy} If they really are °F, say so (--unit F).",
        )


class Normals(SmallKind):
    name, label, model = "normals", "Normal weather", Normal
    about = "The heating degree days of a normal year, by month or by day."
    template = ("month", "hdd")
    columns = (
        Column("month", Holds.TEXT, "1 to 12, or its name", also="month number,mo", required=False),
        replace(
            HDD,
            also=f"{HDD.also},normal hdd,hdd normal,normal,dly htdd normal,mly htdd normal",
            required=True,
            small=False,
        ),
        Column("day", Holds.TEXT, "the day of the month, for normals by day", required=False),
        Column("date", Holds.TEXT, "month and day as 01-31, for normals by day", required=False),
        STATION,
        ACTION,
    )

    def missing(self, found: set[str]) -> list[str]:
        return super().missing(found) + ([] if found & {"month", "date"} else ["month"])

    def values(self, table: Table) -> pl.DataFrame:
        one_station(table)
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
        rows = table.frame(month=both // 100, day=both % 100, hdd=table.figures("hdd"))
        if not (rows["day"] > 0).any():
            return rows.drop("day")
        if rows["month"].n_unique() == rows.height and (rows["day"] == 1).all():  # months kept as dates
            return rows.drop("day")
        table.bound("hdd", rows["hdd"], 0, 150)
        return _by_month(table, rows)


def _month_and_day(text: str, table: Table) -> int:
    """MMDD, or MM00 for a whole month."""
    found = re.fullmatch(r"(\d\d?|[a-z]{3,9})(?:\.0*)?(?:[-/ ](\d\d?))?", text.lower(), re.ASCII)
    if excel := re.fullmatch(r"(\d\d?)-([a-z]{3})", text.lower(), re.ASCII):
        month, day = dates.MONTH_NUMBERS.get(excel[2], 0), int(excel[1])
    elif found:
        month = int(found[1]) if found[1].isdigit() else dates.MONTH_NUMBERS.get(found[1], 0)
        day = int(found[2] or 0)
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

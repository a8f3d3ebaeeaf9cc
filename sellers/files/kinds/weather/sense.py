"""Whether weather is likely, for its season and beside what is on file.

What could only be a misread file is a question, which `--unit` answers. What is only unlikely is a warning.
The limits are ours, and wide enough for any settled place in the north-eastern United States.
"""

import calendar
import re
from datetime import date
from decimal import Decimal

import polars as pl

from sellers.db import frames
from sellers.exact import GAS, from_units, r0
from sellers.facts import Difference
from sellers.files.faults import question, quoted, shown, unreadable
from sellers.files.kinds.base import changed_rows, figure_text, warn
from sellers.files.kinds.weather.degrees import DEGREE, PLACES
from sellers.files.table import Table
from sellers.models import Normal, Weather
from sellers.month import Month
from sellers.rules.degree_days import COMMON_YEAR

COLDEST, HOTTEST = -80, 135
# January to December, in °F. A run of highs stays above LOW_HIGHS, and the same run in °C below.
LOW_HIGHS = (15, 16, 24, 33, 42, 48, 50, 50, 45, 35, 26, 17)
LOWEST = (-50, -50, -40, -10, 12, 22, 28, 25, 14, 2, -25, -45)
HIGHEST = (85, 88, 96, 103, 108, 112, 115, 115, 112, 103, 92, 86)
MOST_HDD = (95, 95, 85, 60, 40, 28, 22, 24, 35, 50, 75, 90)
# A normal month in New York State has more than this, and the same month in Celsius seldom does.
LEAST_NORMAL = {11: 350, 12: 600, 1: 750, 2: 620, 3: 500}
LEAST_NORMAL_YEAR = 4000
WARM_MONTHS, NO_WARM_DAYS_HDD = (5, 6, 7, 8, 9), 45
CELSIUS_SHARE = (48, 66)  # percent: Celsius degree days are 5/9 of ours, give or take the weather
TO_WARN = (75, 133)  # percent, over a winter or more
TO_WARN_SHORT = (62, 160)  # over less, when one mild month can be far from normal
A_WINTER, A_MONTH = 2000, 300  # degree days
IF_FAHRENHEIT = "If they really are in °F, say so (--unit F)."


def _by_month(limits: tuple[int, ...], scale: int) -> pl.Expr:
    return pl.col("date").dt.month().replace_strict(range(1, 13), limits, return_dtype=pl.Int64) * scale


def check_temperatures(table: Table, days: pl.DataFrame, unit: str | None) -> None:
    """Checks that temperatures are plausible.

    `days` has row, date, high and low, in °F. For a mean temperature, the two are the same.
    """
    high, low = pl.col("high"), pl.col("low")
    floor = _by_month(LOW_HIGHS, DEGREE) - pl.when(high == low).then(3 * DEGREE).otherwise(0)
    cold = days.filter(high < floor).height
    hot = days.filter(high > _by_month(HIGHEST, DEGREE)).height
    wild = days.filter(
        (high > HOTTEST * DEGREE) | (low < COLDEST * DEGREE) | (high - low > 60 * DEGREE)
    ).height
    is_wild = wild * 5 > days.height and wild > 1
    if unit is None and (is_wild or (cold * 4 > days.height * 3 and cold > 2)):
        raise question(
            "unit",
            "The temperatures do not look like °F; they may be °C or tenths of a degree.",
            "Say which they are in (--unit C, tenths-C or F).",
        )
    if unit is None and cold == days.height > 0:
        table.report.warnings.append(
            f"The temperatures are low for the season, from row {days['row'][0]}. They were taken as °F."
        )
    if unit == "°C" and (is_wild or hot * 2 > days.height):
        raise question(
            "unit",
            "The temperatures are too high for °C; they may be °F or tenths of a degree.",
            "Say which they are in (--unit F or tenths-C), or correct the file if it says °C.",
        )
    is_zero = (low == 0) & ((high == 0) | (high >= 45 * DEGREE))  # how some loggers write no reading
    unlikely = (
        (low < _by_month(LOWEST, DEGREE)) | (high > _by_month(HIGHEST, DEGREE)) | (high - low > 60 * DEGREE)
    )
    said = pl.format("{} to {} °F on {}", figure_text("low", PLACES), figure_text("high", PLACES), "date")
    what = "A temperature is unlikely for the season; if there was no reading, leave it blank"
    warn(table.report, days.filter(unlikely | is_zero), what, said)


def refuse_unless_daily(table: Table, days: pl.DataFrame) -> None:
    """Refuses weekly or monthly figures given as days. `days` has row, date and hdd, to GAS places."""
    dates = days["date"].drop_nulls().unique().sort()
    steps = dates.diff().drop_nulls().dt.total_days()
    too_many = days.filter(pl.col("hdd") > _by_month(MOST_HDD, 10**GAS)).height
    for word, least, most in (("month", 28, 31), ("week", 7, 7)):
        if steps.is_empty() or steps.is_between(least, most).sum() * 10 < len(steps) * 9:
            continue
        if too_many or len(steps) >= 5 or word in table.heading("date").lower():
            raise not_daily(f"{word}ly")
        if len(steps) > 1:
            table.report.warnings.append(
                f"The dates are a {word} apart. Check that each figure is one day's."
            )


def not_daily(word: str) -> Exception:
    return unreadable(
        f"These figures are {word}, and weather is taken by the day.",
        "Download the daily series. Monthly normals are a file of the kind normals.",
    )


def check_degree_days(table: Table, days: pl.DataFrame) -> None:
    """Checks that the degree days that a file gives are plausible.

    `days` has row, date and hdd, to GAS places.
    """
    warm = days.filter(pl.col("date").dt.month().is_in(WARM_MONTHS))
    high = warm.filter(pl.col("hdd") > NO_WARM_DAYS_HDD * 10**GAS)
    heading = table.heading("hdd")
    said_of_it = " ".join([heading, *table.titles])
    is_temperature = high.height * 2 > warm.height or (
        bool(re.search(r"(?i)\btemp", said_of_it)) and not re.search(r"(?i)hdd|htdd|degree.?day", said_of_it)
    )
    if is_temperature and table.has("hdd") and not table.options.unit:
        raise question(
            "unit",
            f"The figures in '{shown(heading)}' look like temperatures, not degree days.",
            f"If they are mean temperatures, take the column as tavg (--column {quoted(f'tavg={heading}')}). "
            "If they really are degree days in °F, say so (--unit F).",
        )
    said = pl.format("{} on {}", figure_text("hdd", GAS), "date")
    unlikely = days.filter(pl.col("hdd") > _by_month(MOST_HDD, 10**GAS))
    warn(table.report, unlikely, "A day has more degree days than its season allows", said)


def check_days_against_file(table: Table, days: pl.DataFrame, *, may_be_celsius: bool) -> None:
    """Warns if the days are far from the normals on file. `days` has date and hdd, in tenths."""
    if days.is_empty():
        return
    asks = may_be_celsius and not table.options.unit
    span = days["date"].min(), days["date"].max()
    both = days.join(frames.read(Weather.objects.filter(date__range=span), "date", "hdd"), on="date")
    if asks and both.filter(pl.col("hdd_right") > 0).height >= 5:
        _ask_if_celsius(both["hdd"].sum(), both["hdd_right"].sum(), "those on file for the same days")
    normals = dict(Normal.objects.values_list("month", "hdd"))
    months = days.group_by(month=pl.col("date").dt.month()).agg(pl.len(), pl.col("hdd").sum())
    months = months.filter(pl.col("month").is_in(list(normals)))
    expected = sum(
        (normals[n] * count / Month(COMMON_YEAR, n).days for n, count, _ in months.rows()), Decimal(0)
    )
    given = from_units(int(months["hdd"].sum()), 1)
    if asks and months["len"].sum() >= 300:
        _ask_if_celsius(given, expected, "the normals on file")
    _warn_if_far(table, given, expected, "the normals on file give for those days")


def review_days(difference: Difference, table: Table, today: date) -> None:
    rows = changed_rows(difference)
    if rows.is_empty():
        return
    what = "A day is still to come, so its figure can only be a forecast"
    warn(table.report, rows.filter(pl.col("date") > today), what, pl.col("date"))
    both = difference.replacing.join(difference.replaced.select("id", was="hdd"), on="id")
    said = pl.format("{} for {} on {}", figure_text("hdd", 1), figure_text("was", 1), "date")
    far = both.filter((pl.col("hdd") - pl.col("was")).abs() > 100)
    warn(table.report, far, "A day is over 10 degree days from the figure that it replaces", said)


def check_normals(table: Table, normals: dict[int, Decimal], *, may_be_celsius: bool) -> None:
    on_file = dict(Normal.objects.values_list("month", "hdd"))
    for others, source in (
        (_actual_months(), "the actual weather on file"),
        (on_file, "the normals on file"),
    ):
        months = [month for month in normals if month in others]
        given, expected = (sum((each[month] for month in months), Decimal(0)) for each in (normals, others))
        if may_be_celsius and not table.options.unit and expected >= A_WINTER:
            _ask_if_celsius(given, expected, source)
        _warn_if_far(table, given, expected, f"{source} would give for those months")
        if expected >= A_WINTER:
            break
    low = [month for month, least in LEAST_NORMAL.items() if normals.get(month, least) < least]
    if low or (len(normals) == 12 and sum(normals.values()) < LEAST_NORMAL_YEAR):
        month = low[0] if low else 1
        table.report.warnings.append(
            f"The normals are low for New York: {calendar.month_name[month]} has {r0(normals[month]):,}. "
            "Check that they are a month's total, in °F, to base 65."
        )
    winter, summer = ([normals[n] for n in season if n in normals] for season in ((12, 1, 2), (6, 7, 8)))
    if max(summer, default=0) > min(winter, default=400):
        table.report.warnings.append(
            "A summer month has a winter's degree days. Check that they are for heating, and 1 is January."
        )


def _actual_months() -> dict[int, Decimal]:
    """Each calendar month's mean degree days, over the years in which it is nearly whole."""
    day = pl.col("date")
    months = frames.read(Weather.objects.all(), "date", "hdd").group_by(day.dt.truncate("1mo"))
    whole = months.agg(pl.len(), pl.col("hdd").sum()).filter(pl.col("len") >= 26)
    sums = whole.group_by(day.dt.month()).agg(pl.col("len", "hdd").sum())
    return {n: from_units(hdd, 1) * Month(COMMON_YEAR, n).days / count for n, count, hdd in sums.rows()}


def _ask_if_celsius(given: Decimal | float, expected: Decimal | float, source: str) -> None:
    given, expected = Decimal(given), Decimal(expected)
    if expected and CELSIUS_SHARE[0] * expected <= given * 100 <= CELSIUS_SHARE[1] * expected:
        raise question(
            "unit",
            f"These degree days are {r0(given * 100 / expected)}% of {source}, as Celsius ones would be.",
            f"If they are Celsius ones to base 18.3, say so (--unit C). {IF_FAHRENHEIT}",
        )


def _warn_if_far(table: Table, given: Decimal, expected: Decimal, source: str) -> None:
    least, most = TO_WARN if expected >= A_WINTER else TO_WARN_SHORT
    if expected >= A_MONTH and not least * expected <= given * 100 <= most * expected:
        table.report.warnings.append(
            f"The file has {r0(given):,} degree days, against the {r0(expected):,} that {source}. "
            "Check the station, the unit and the base."
        )

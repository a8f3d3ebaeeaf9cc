"""Heating degree days (HDD). Our reading: the leaves say only "weather-normalized"."""

from datetime import date
from decimal import Decimal

import polars as pl

from sellers.exact import Exact, r1
from sellers.month import Month

BASE_FAHRENHEIT = 65
COMMON_YEAR = 2001
EPOCH = date(1970, 1, 1)  # the day that Polars numbers 0


def degree_days(tmax: Decimal, tmin: Decimal) -> Decimal:
    return r1(max(Decimal(0), BASE_FAHRENHEIT - (tmax + tmin) / 2))


def normal_per_day(month: Month, normal: Exact) -> Exact:
    """A month's normal degree days for one day. A normal February has 28 days, in a leap year too."""
    return normal / Month(COMMON_YEAR, month.number).days


class DailyWeather:
    """Days' degree days as running totals, so that the sum over any period is one subtraction.

    A period runs from `start` up to, not including, `end`, which must not be earlier.
    """

    def __init__(self, days: pl.DataFrame) -> None:
        """Builds the running totals. `days` has `date`, and `hdd` in tenths as it is stored."""
        numbered = days.select(day=pl.col("date").cast(pl.Int64), hdd="hdd")
        ends = numbered.select(first=pl.min("day"), last=pl.max("day")).fill_null(0)
        self._first, last = ends.row(0)
        # A row for each day from the eve of the first, so that row n has the totals of the first n days.
        every_day = pl.DataFrame({"day": pl.int_range(self._first - 1, last + 1, eager=True)})
        hdd = every_day.join(numbered, on="day", how="left", maintain_order="left")["hdd"]
        self._hdd, self._known = hdd.fill_null(0).cum_sum(), hdd.is_not_null().cast(pl.Int64).cum_sum()

    def hdd(self, start: pl.Expr | date, end: pl.Expr | date) -> Exact:
        """A period's degree days, over the days on file: ask `covers` whether that is all of them."""
        return Exact.column(self._between(self._hdd, start, end), 1)

    def weight(self, start: pl.Expr | date, end: pl.Expr | date) -> Exact:
        """A period's weight in spreading a bill: each day weighs its HDD + 1."""
        return Exact.column(self.weight_before(end) - self.weight_before(start), 1)

    def weight_before(self, day: pl.Expr | date) -> pl.Expr:
        """The running total of the days' weights, in tenths, from an arbitrary origin."""
        return self._before(self._hdd, day) + 10 * _number(day)

    def covers(self, start: pl.Expr | date, end: pl.Expr | date) -> pl.Expr:
        return self._between(self._known, start, end) == _number(end) - _number(start)

    def has(self, month: Month) -> bool:
        """Whether every day of the month is on file."""
        return self._total(self._known, month.end) - self._total(self._known, month.start) == month.days

    def _between(self, totals: pl.Series, start: pl.Expr | date, end: pl.Expr | date) -> pl.Expr:
        return self._before(totals, end) - self._before(totals, start)

    def _before(self, totals: pl.Series, day: pl.Expr | date) -> pl.Expr:
        if isinstance(day, date):
            return pl.lit(self._total(totals, day), pl.Int64)
        return pl.lit(totals).gather((_number(day) - self._first).clip(0, len(totals) - 1))

    def _total(self, totals: pl.Series, day: date) -> int:
        return int(totals[min(max((day - EPOCH).days - self._first, 0), len(totals) - 1)])


def _number(day: pl.Expr | date) -> pl.Expr:
    return (pl.lit(day) if isinstance(day, date) else day).cast(pl.Int64)

"""When an input looks wrong, although the figures can be worked out. All of this is ours.

The thresholds are settings, and come as arguments. A ratio to a base of 0 or less raises no doubt.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import polars as pl

from sellers.exact import GAS, Number, to_units
from sellers.month import Month
from sellers.rules import bills as bill
from sellers.rules.degree_days import COMMON_YEAR


def is_far(value: Number, base: Number, times: Number) -> bool:
    """Whether the value is over `times` the base, or under the base divided by `times`."""
    value, base, times = Fraction(value), Fraction(base), Fraction(times)
    return base > 0 and (value > base * times or value * times < base)


def has_moved(value: Number, base: Number, percent: Number) -> bool:
    """Whether the value differs from the base by over that much of it."""
    return is_over_share(abs(Fraction(value) - Fraction(base)), base, percent)


def is_over_share(part: Number, whole: Number, percent: Number) -> bool:
    return whole > 0 and 100 * Fraction(part) > Fraction(percent) * Fraction(whole)


def is_under_share(part: Number, whole: Number, percent: Number) -> bool:
    return whole > 0 and 100 * Fraction(part) < Fraction(percent) * Fraction(whole)


def is_far_usage(dth: Number, base: Number, times: Number, least_dth: Number) -> bool:
    """Whether usage is far from what was expected.

    A small pool swings widely, so the difference must be worth a clerk's time too.
    """
    return is_far(dth, base, times) and abs(Fraction(dth) - Fraction(base)) > least_dth


def acceptance_holds(stake: Decimal, accepted: Decimal) -> bool:
    """Whether an acceptance still holds, as it does until the stake doubles."""
    return stake <= accepted or stake < 2 * accepted


def billed_days(month: Month) -> pl.Expr:
    """The days of the month that a bill covers, as bits: 1 is the first, 2 the second, 4 the third.

    A customer's bills never overlap, so their sum is the days that any of them covers.
    """

    def bit(edge: str) -> pl.Expr:
        days_before = bill.days_between(pl.lit(month.start), pl.min_horizontal(edge, month.end))
        return pl.lit(2, pl.Int64).pow(days_before)

    return bit("end") - bit("start")


class Expected:
    """What profiles expect on a month's billed days, moved to each day's weather where that is on file."""

    def __init__(self, month: Month, normal_hdd: Decimal, actual_hdd: Mapping[date, Decimal]) -> None:
        # Scaled integers, times the normal month's days, so that nothing is divided until the end.
        days = Month(COMMON_YEAR, month.number).days
        self._scale = days * 10**GAS
        self._above_normal = [
            to_units(actual_hdd[day] * days - normal_hdd, GAS) if day in actual_hdd else 0
            for day in (month.start + timedelta(offset) for offset in range(month.days))
        ]
        self._sums: dict[int, int] = {}

    def ccf(self, groups: Iterable[Sequence[int]]) -> Fraction:
        """The Ccf that groups of customers are expected to use.

        A group is the customers with the same `billed_days`: those, their Σ N and their Σ h, as stored.
        """
        total = sum(
            max(0, normal_use * days.bit_count() * self._scale + heat_factor * self._hdd_above_normal(days))
            for days, normal_use, heat_factor in groups
        )
        return Fraction(total, self._scale * 10**GAS)

    def _hdd_above_normal(self, days: int) -> int:
        if days not in self._sums:
            self._sums[days] = sum(hdd for offset, hdd in enumerate(self._above_normal) if days >> offset & 1)
        return self._sums[days]


def full_years(monthly_hdd: Mapping[Month, Decimal]) -> list[Decimal]:
    """The degree days of each whole calendar year. With none, those of the latest twelve months in a row."""

    def years(lasts: Iterable[Month]) -> list[Decimal]:
        runs = ([monthly_hdd.get(month) for month in (last - 11).through(last)] for last in lasts)
        return [sum(filter(None, run), Decimal(0)) for run in runs if None not in run]

    months = sorted(monthly_hdd)
    return years(month for month in months if month.number == 12) or years(months)[-1:]


def uncovered_days(gaps: Collection[tuple[date, date]], waived: Collection[tuple[date, date]]) -> int:
    """How many days of the gaps in a month's prices lie outside those that its waiver covered."""

    def days(spans: Collection[tuple[date, date]]) -> set[int]:
        return {day for first, last in spans for day in range(first.toordinal(), last.toordinal() + 1)}

    return len(days(gaps) - days(waived))

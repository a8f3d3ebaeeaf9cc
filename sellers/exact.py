"""Exact arithmetic, on single figures and on whole columns.

`Exact` lets a rule be written as the tariff writes it, `r4(ccf / days)`, and run on a column of scaled
integers. Nothing is rounded until `r4` and its kin say so, and they round half away from zero.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias, overload

import polars as pl

Number: TypeAlias = Decimal | Fraction | int

GAS = 4  # decimal places kept for Ccf and Dth
MONEY = 2
RATE = 8


def to_units(value: Decimal | int, places: int) -> int:
    """The scaled integer of a figure. It never rounds."""
    top, bottom = value.as_integer_ratio()
    units, left = divmod(top * 10**places, bottom)
    if left:
        raise ValueError(f"{value} has more than {places} decimal places")
    return units


def from_units(units: int, places: int) -> Decimal:
    return Decimal(f"{units}e-{places}")


def plain(value: Decimal, least: int = 0) -> str:
    """A figure without an exponent or spare zeros, with at least `least` decimal places."""
    whole, _, decimals = f"{value:f}".partition(".")
    decimals = decimals.rstrip("0").ljust(least, "0")
    return f"{whole}.{decimals}" if decimals else whole


@dataclass(frozen=True, eq=False)
class Exact:
    """A column of fractions: top ÷ (scale × bottom). A missing value stays missing."""

    top: pl.Expr
    scale: int = 1
    bottom: pl.Expr | None = None

    @classmethod
    def of(cls, value: Exact | Number | None) -> Exact:
        if isinstance(value, Exact):
            return value
        if value is None:
            return cls(pl.lit(None, dtype=pl.Int128))
        fraction = Fraction(value)
        return cls(_wide(fraction.numerator), fraction.denominator)

    @classmethod
    def column(cls, source: str | pl.Expr, places: int = 0) -> Exact:
        expression = pl.col(source) if isinstance(source, str) else source
        return cls(expression.cast(pl.Int128), 10**places)

    def units(self, places: int = GAS) -> pl.Expr:
        """The scaled integers, for storing. A figure that may need rounding is refused."""
        if self.bottom is not None or 10**places % self.scale:
            raise ValueError(f"round this figure before keeping it to {places} places")
        return _scaled(self.top, 10**places // self.scale).cast(pl.Int64)

    def rounded(self, places: int) -> Exact:
        common = math.gcd(10**places, self.scale)
        top = self.top * _wide(2 * 10**places // common)
        scale = self.scale // common
        bottom = _wide(scale) if self.bottom is None else _scaled(self.bottom, scale)
        return Exact((top + bottom - (top < 0).cast(pl.Int128)) // (bottom * _wide(2)), 10**places)

    def at_least_zero(self) -> Exact:
        return Exact(self.top.clip(lower_bound=_wide(0)), self.scale, self.bottom)

    def at_most(self, limit: Exact) -> Exact:
        return self - (self - limit).at_least_zero()

    def unless_zero(self, test: Exact) -> Exact:
        """This figure, or 0 where `test` is 0."""
        if self.bottom is not None:
            raise ValueError("round this figure first")
        return Exact(pl.when(test.top == 0).then(_wide(0)).otherwise(self.top), self.scale)

    def __add__(self, other: Exact | Number) -> Exact:
        other = Exact.of(other)
        scale = math.lcm(self.scale, other.scale)
        left = _times(_scaled(self.top, scale // self.scale), other.bottom)
        right = _times(_scaled(other.top, scale // other.scale), self.bottom)
        return Exact(left + right, scale, _product(self.bottom, other.bottom))

    def __neg__(self) -> Exact:
        return self * -1

    def __sub__(self, other: Exact | Number) -> Exact:
        return self + -Exact.of(other)

    def __mul__(self, other: Exact | Number) -> Exact:
        other = Exact.of(other)
        return Exact(self.top * other.top, self.scale * other.scale, _product(self.bottom, other.bottom))

    def __truediv__(self, other: Exact | Number) -> Exact:
        """Divides by a positive figure. Dividing by a column's 0 gives a missing value."""
        if not isinstance(other, Exact):
            return self * (1 / Fraction(other))
        common = math.gcd(self.scale, other.scale)
        top = _times(_scaled(self.top, other.scale // common), other.bottom)
        return Exact(top, self.scale // common, _times(other.top, self.bottom))


def gas(source: str | pl.Expr) -> Exact:
    """A column of Ccf or Dth."""
    return Exact.column(source, GAS)


def count(source: str | pl.Expr) -> Exact:
    """A column of whole numbers, such as days."""
    return Exact.column(source)


def total(figures: list[Exact]) -> Exact:
    return sum(figures[1:], figures[0])


def _wide(value: int) -> pl.Expr:
    return pl.lit(value, dtype=pl.Int128)


def _scaled(expression: pl.Expr, factor: int) -> pl.Expr:
    return expression if factor == 1 else expression * _wide(factor)


def _times(left: pl.Expr, right: pl.Expr | None) -> pl.Expr:
    return left if right is None else left * right


def _product(left: pl.Expr | None, right: pl.Expr | None) -> pl.Expr | None:
    return right if left is None else _times(left, right)


@dataclass(frozen=True)
class Rounding:
    places: int

    @overload
    def __call__(self, value: Exact) -> Exact: ...
    @overload
    def __call__(self, value: Number) -> Decimal: ...
    def __call__(self, value: Exact | Number) -> Exact | Decimal:
        if isinstance(value, Exact):
            return value.rounded(self.places)
        top, bottom = value.as_integer_ratio()
        units = (2 * abs(top) * 10**self.places + bottom) // (2 * bottom)
        return from_units(-units if top < 0 else units, self.places)


r0, r1, r2, r4, r6, r8 = (Rounding(places) for places in (0, 1, 2, 4, 6, 8))

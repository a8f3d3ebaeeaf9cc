import decimal
from decimal import Decimal as D
from fractions import Fraction

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sellers.exact import Exact, count, gas, plain, r0, r2, r4, to_units

UNITS = st.one_of(st.integers(-(10**11), 10**11), st.integers(-20, 20))
ROWS = st.lists(st.tuples(UNITS, UNITS, st.integers(1, 400)), min_size=1, max_size=20)
FACTOR = st.decimals(0, 10, places=8)
FORMULAS = (
    lambda a, b, n, k: a * k,
    lambda a, b, n, k: (a + b) / n,
    lambda a, b, n, k: a / n - b / 31 * k,
    lambda a, b, n, k: -a / (n / 7) + b,
    lambda a, b, n, k: (a / n) * (b / n) / 1000,
)


def half_away_from_zero(value, places):
    """By the standard library, to enough digits that the division cannot move a tie."""
    with decimal.localcontext(prec=120, rounding=decimal.ROUND_HALF_UP):
        return (D(value.numerator) / value.denominator).quantize(D(10) ** -places)


def evaluated(figure, places=4, **columns):
    return pl.DataFrame(columns).select(figure.units(places)).to_series().to_list()


@given(ROWS, FACTOR, st.sampled_from([r0, r2, r4]))
def test_columns_give_what_fractions_give(rows, k, rounding):
    columns = dict(zip("abn", map(list, zip(*rows, strict=True)), strict=True))
    for formula in FORMULAS:
        exact = [
            formula(Fraction(a, 10**4), Fraction(b, 10**4), Fraction(n), Fraction(k)) for a, b, n in rows
        ]
        expected = [half_away_from_zero(value, rounding.places) * 10**4 for value in exact]
        assert evaluated(rounding(formula(gas("a"), gas("b"), count("n"), k)), **columns) == expected


@given(st.fractions(max_denominator=40_000))
def test_a_single_figure_rounds_as_the_standard_library_does(value):
    assert r4(value) == half_away_from_zero(value, 4)


def test_a_half_goes_away_from_zero_on_both_sides():
    assert [r0(D(text)) for text in ("0.5", "1.5", "2.5", "-0.5", "-2.5", "-2.4999")] == [1, 2, 3, -1, -3, -2]
    assert evaluated(r4(gas("a") / 2), a=[1, 3, 5, -1, -3, -5]) == [1, 2, 3, -1, -2, -3]


def test_a_product_may_pass_64_bits_on_its_way():
    assert evaluated(r4(gas("a") * D("0.99999999")), a=[10**13]) == [10**13 - 10**5]


def test_floors_and_caps_are_exact():
    assert evaluated(r4((gas("a") / 3).at_least_zero()), a=[-1, 2]) == [0, 1]
    assert evaluated(gas("a").at_most(gas("b")), a=[5, 7], b=[6, 6]) == [5, 6]


def test_something_missing_never_becomes_zero():
    assert evaluated(r4(gas("a") + Exact.of(None)).at_least_zero(), a=[1]) == [None]
    assert evaluated(r4(gas("a") / count("n")), a=[1, 1], n=[0, None]) == [None, None]


def test_nothing_is_rounded_by_being_stored():
    for unrounded in (gas("a") / 3, gas("a") / count("n"), gas("a") * D("0.5")):
        with pytest.raises(ValueError, match="round this figure"):
            unrounded.units()
    with pytest.raises(ValueError, match="more than 4 decimal places"):
        to_units(D("0.00001"), 4)


def test_a_plain_figure_has_no_exponent_or_spare_zeros():
    assert [plain(D("1E+3")), plain(D("1.2500")), plain(D("1E-8")), plain(D(5), least=2)] == [
        "1000",
        "1.25",
        "0.00000001",
        "5.00",
    ]

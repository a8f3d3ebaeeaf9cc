from datetime import date
from decimal import Decimal

import pytest

from sellers.files.faults import BadCell
from sellers.month import Month
from sellers.parsing import dates, numbers

TODAY = date(2025, 6, 1)


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("$1,234,567.50", "point", "1234567.5"),
        ("($0.25)", "point", "-0.25"),
        ("$ (3)", "point", "-3"),
        ("12-", "point", "-12"),
        ("−.5", "point", "-0.5"),
        ("4.5 %", "point", "0.045"),
        ("1\u00a0234,5", "comma", "1234.5"),
        ("１２", "point", "12"),
        ("1.5E-3", "point", "0.0015"),
    ],
)
def test_numbers_are_read_as_offices_write_them(text, mark, value):
    assert numbers.figure(text, mark) == Decimal(value)


@pytest.mark.parametrize(
    "text", ["NaN", "inf", "-", ".", "1,23", "12,34,567", "1.2.3", "(5", "--5", "12²", "1_000", "0x10", "5 6"]
)
def test_what_is_not_a_number(text):
    with pytest.raises(BadCell):
        numbers.figure(text, "point")


def test_a_programs_float_noise_is_dropped_but_real_digits_are_not():
    assert numbers.scaled(Decimal("0.30000000000000004"), 4) == 3000
    with pytest.raises(BadCell):
        numbers.scaled(Decimal("0.30004"), 4)


@pytest.mark.parametrize(
    "text",
    [
        "2024/3/9",
        "3/9/24",
        "03-09-2024",
        "09MAR2024",
        "9 March 2024",
        "Sat, Mar. 9th, 2024",
        "03092024",
        "45360",
    ],
)
def test_dates_are_read_in_each_usual_form(text):
    assert dates.day(text, "month-first", TODAY) == date(2024, 3, 9)


def test_a_two_digit_year_far_ahead_is_of_the_last_century():
    assert dates.day("1/1/60", "month-first", TODAY) == date(1960, 1, 1)


@pytest.mark.parametrize(
    "text", ["2024-03", "202403", "3/2024", "Mar-24", "March 2024", "2024M03", "3/1/2024"]
)
def test_months_are_read_in_each_usual_form(text):
    assert dates.month(text, "month-first", TODAY) == Month(2024, 3)


@pytest.mark.parametrize("text", ["2024-03-15", "2024.1", "24-Mar", "2024-13", "March"])
def test_what_is_not_plainly_one_month(text):
    with pytest.raises(BadCell):
        dates.month(text, "month-first", TODAY)

from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from balancing.rules import account, references
from sellers.month import Month

START = date(2021, 1, 1)


def still_open(statements, payments=()):
    """Statements are (close month, day of issue, amount), due 20 days on. Gives (amount, day due)."""
    issued = [
        account.Statement(
            "S", Month(2021, of), START + timedelta(on), START + timedelta(on + 20), Decimal(owed)
        )
        for of, on, owed in statements
    ]
    dues = account.open_amounts(issued, [(START + timedelta(on), Decimal(paid)) for on, paid in payments])
    return [(due.amount, due.due_on and (due.due_on - START).days) for due in dues]


STORIES = {
    "a payment settles the oldest": ([(1, 0, 100), (2, 30, 80)], [(35, 120)], [(60, 50)]),
    "a credit settles the oldest": ([(1, 0, 100), (2, 30, 80), (3, 60, -30)], [], [(70, 20), (80, 50)]),
    "an earlier credit settles a later debt": ([(1, 0, -30), (2, 30, 80)], [], [(50, 50)]),
    "only an increase falls due anew": ([(1, 0, 100), (1, 15, 130)], [], [(100, 20), (30, 35)]),
    "a decrease keeps the date": ([(1, 0, 100), (1, 15, 60)], [], [(60, 20)]),
    "a decrease is its own month's": ([(1, 0, 100), (2, 30, 80), (2, 40, 50)], [], [(100, 20), (50, 50)]),
    "up, then part way down": ([(1, 0, 100), (1, 5, 150), (1, 9, 120)], [], [(100, 20), (20, 25)]),
    "down, then part way up": ([(1, 0, 100), (1, 5, 60), (1, 9, 90)], [], [(60, 20), (30, 29)]),
    "a debt becomes a credit": ([(1, 0, 100), (1, 5, -40)], [], [(-40, 25)]),
    "a paid credit shrinks": ([(1, 0, -50), (1, 15, -20)], [(10, -50)], [(30, 35)]),
    "the Company pays a credit": ([(1, 0, -50)], [(10, -50)], []),
    "a credit paid out no longer settles": ([(1, 0, 100), (2, 30, -50)], [(31, -50)], [(100, 20)]),
    "a returned check reopens its debt": ([(1, 0, 100)], [(5, 100), (25, -100)], [(100, 20)]),
    "the Seller overpays": ([(1, 0, 100)], [(5, 130)], [(-30, None)]),
    "the Company overpays": ([(1, 0, -50)], [(5, -80)], [(30, None)]),
    "the next statement asks for it": ([(1, 0, -50), (2, 30, 10)], [(5, -80)], [(10, 50), (30, 50)]),
}


@pytest.mark.parametrize(("statements", "payments", "expected"), STORIES.values(), ids=STORIES)
def test_what_is_open_and_when_it_is_due(statements, payments, expected):
    assert still_open(statements, payments) == expected


@settings(max_examples=100)
@given(
    st.lists(st.tuples(st.integers(1, 3), st.integers(-99, 99)), max_size=6),
    st.lists(st.tuples(st.integers(0, 60), st.integers(-99, 99)), max_size=4),
)
def test_the_open_amounts_add_up_to_the_standing_statements_less_the_payments(versions, payments):
    balance = sum(dict(versions).values()) - sum(paid for _, paid in payments)
    dues = still_open([(of, 10 * at, owed) for at, (of, owed) in enumerate(versions)], payments)
    assert sum(amount for amount, _ in dues) == balance
    assert all(amount * balance > 0 for amount, _ in dues)


def test_each_band_of_the_ageing_includes_its_last_day():
    late = (-1, 0, 1, 30, 31, 60, 61, 90, 91)
    dues = [account.Due(Decimal(10**at), START - timedelta(days)) for at, days in enumerate(late)]
    assert list(account.ageing(dues, START).values()) == [11, 1100, 11 * 10**4, 11 * 10**6, 10**8]
    assert account.past_due(dues, START) == 111_111_100


@pytest.mark.parametrize(
    "typed", ["001042", "Check #1042", "CHK1042", " check no. 1042 ", "1,042", "1042.0", "\uff11042", "#1042"]
)
def test_one_check_number_is_known_however_it_is_typed(typed):
    assert references.is_same_reference(typed, "1042")


@pytest.mark.parametrize(
    ("one", "other"), [("1042", "1042-2"), ("1042", "10420"), ("1-23", "12-3"), ("A7", "B7"), ("#", "?")]
)
def test_different_references_stay_different(one, other):
    assert not references.is_same_reference(one, other)

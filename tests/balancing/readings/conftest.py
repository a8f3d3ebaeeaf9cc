"""A winter on the recommended readings, with figures that can be followed by hand.

A1 and A2, with ACME, each used 10 Ccf a day last summer and are planned at 10 + 1 a degree day. A day weighs
40 in December, 10 in January and 20 in February. December to February are closed.
"""

import pytest

from sellers.models import Reading
from sellers.rules.readings import RECOMMENDED
from tests.books import Books, month
from tests.snapshots import once


def choose(books, start, **choices):
    return books.put(
        *(Reading(name=name, from_month=month(start), choice=each) for name, each in choices.items())
    )


def _winter():
    books = Books()
    choose(books, "2020-04", **RECOMMENDED)
    for of, hdd in (("2020-12", 39), ("2021-01", 9), ("2021-02", 19)):
        books.weather(of, hdd=hdd)
    for account in ("A1", "A2"):
        books.customer(account, base=10, heat=1, seller="ACME", start="2020-12")
        books.bill(account, "2020-07", ccf=310)
        books.bill(account, "2020-12-17", "2021-01-16", ccf=1_300)  # 1,000 above the summer's level
    books.bill("A2", "2021-01-16", "2021-03-11", ccf=2_000)  # by days until March has weather
    books.settle("2020-12", "2021-02")
    books.notice("2021-03")


@pytest.fixture
def winter(books):
    once(_winter)
    return books


def _misread_bought_out():
    """ACME leaves rollover in January, when 3,100 Dth that were never used are bought out at $12."""
    books = Books()
    books.elect("ACME", "rollover")
    books.elect("ACME", "cashout", "2021-01")
    books.prices("2021-01", 11)
    books.prices("2021-03", 2)
    books.customer("A1", base=1_000, seller="ACME")
    books.bill("A1", "2020-12", ccf=62_000)
    books.notice("2020-12")
    books.notice("2021-01")
    books.close("2020-12")
    books.close("2021-01")
    books.settle("2021-02")
    books.notice("2021-03")


@pytest.fixture
def misread(books):
    once(_misread_bought_out)
    return books

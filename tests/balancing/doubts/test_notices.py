"""The doubts before a notice."""

from decimal import Decimal

import pytest

from balancing.doubts.acceptances import Doubted
from balancing.notices.redetermine import redetermine
from balancing.rules.doubts import full_years
from sellers.models import Bill, Normal, Reading
from sellers.month import Month
from sellers.rules.readings import UNBILLED, WEATHER
from tests.balancing.doubts.conftest import doubts
from tests.books import HDD_A_DAY, Books
from tests.snapshots import once


def _roll_over():
    books = Books()
    books.elect("ACME", "rollover")
    books.customer("A1", base=7_000, heat=100, seller="ACME")  # 1,000 Dth a day in December, 900 in March
    books.notice("2020-12")
    books.notice("2021-01")
    books.notice("2021-02")


@pytest.fixture
def rolling(books):
    """A rollover pool with notices through February. March's base ADCQ is 900, and its MAX ADCQ 1,000."""
    once(_roll_over)
    return books


def test_a_notice_does_not_repay_a_balance_that_a_waiting_correction_removes(rolling):
    rolling.bill("A1", "2020-12", ccf=3_100_000)
    rolling.close("2020-12")
    assert doubts(rolling, "notice", "2021-03") == []
    rolling.bill("A1", "2020-12", ccf=310_000)
    assert doubts(rolling, "notice", "2021-03") == [("correction_waiting", "ACME standard 2021-03", 3_100)]
    with pytest.raises(Doubted):
        rolling.notice("2021-03", strict=True)

    rolling.bill("A1", "2021-01", ccf=310_000)
    rolling.close("2021-01")
    rolling.notice("2021-03", strict=True)
    assert rolling.pool("2021-03").adcq == 900


def test_first_bills_for_unbilled_days_are_not_corrections(rolling):
    rolling.bill("A1", "2020-12-01", "2020-12-11", ccf=100_000)
    rolling.close("2020-12")
    rolling.bill("A1", "2020-12-11", "2021-01-01", ccf=410_000)
    assert doubts(rolling, "notice", "2021-03") == []
    rolling.bill("A1", "2020-12-01", "2020-12-11", ccf=100_100)  # a small one, beside that large first bill
    assert doubts(rolling, "notice", "2021-03") == []


@pytest.mark.parametrize(("dth", "stakes"), [(45 * 31, []), (46 * 31, [46 * 31])])
def test_a_rebill_on_other_dates_is_a_correction_once_it_moves_the_adcq_over_5_percent(rolling, dth, stakes):
    rolling.bill("A1", "2020-12", ccf=310_000)
    rolling.close("2020-12")
    rolling.withdraw(Bill)
    rolling.bill("A1", "2020-12-01", "2020-12-11", ccf=100_000)
    rolling.bill("A1", "2020-12-11", "2021-01-01", ccf=210_000 + 10 * dth)
    assert [stake for *_, stake in doubts(rolling, "notice", "2021-03")] == stakes


@pytest.mark.parametrize(
    ("correct", "stake"),
    [
        (lambda books: books.rates("2020-12", conversion_factor="1.1"), 3_100),
        (lambda books: books.customer("A2", base=620, seller="ACME", start="2020-12"), 62 * 31),
        (lambda books: (books.enroll("A1", "2020-12"), books.enroll("A1", "2021-01", "ACME")), 900 * 31),
    ],
)
def test_a_corrected_factor_or_enrollment_is_a_waiting_correction(rolling, correct, stake):
    rolling.bill("A1", "2020-12", ccf=310_000)
    rolling.close("2020-12")
    correct(rolling)
    assert doubts(rolling, "notice", "2021-03") == [("correction_waiting", "ACME standard 2021-03", stake)]


def test_a_mistyped_factor_is_doubted_before_the_plan_year_freezes_it_and_after(books):
    books.customer("A1", base=10_000, seller="ACME")
    books.rates("2020-04", conversion_factor="10")
    doubt = ("factor_far", "conversion_factor 2020-04", 365 * 8_850)  # against 1.15
    assert doubts(books, "notice", "2020-12") == [doubt]
    books.notice("2020-12")
    books.rates("2020-04", conversion_factor="1")
    assert [code for code, *_ in doubts(books, "notice", "2021-01")] == ["factor_far"]

    redetermine("Mistyped", by="boss")
    books.notice("2021-01", strict=True)
    assert books.pool("2021-01").adcq == 1_000


def test_a_factor_that_moved_is_doubted_only_at_the_first_notice_that_stands_on_it(books):
    books.customer("A1", base=10_000, seller="ACME")
    books.rates("2020-03", factor_of_adjustment="1.05")
    assert doubts(books, "notice", "2020-12") == [("factor_far", "factor_of_adjustment 2020-04", 18_250)]
    books.notice("2020-12")
    assert doubts(books, "notice", "2021-01") == []


def test_normals_far_from_the_actual_years_are_doubted(books):
    books.customer("A1", base=0, heat=10, seller="ACME")
    books.put(*(Normal(month=number, hdd=hdd) for number, hdd in HDD_A_DAY.items()))  # a day's, not a month's
    books.weather("2019-02", "2019-12")
    assert doubts(books, "notice", "2021-01") == []
    books.weather("2019-01")
    assert doubts(books, "notice", "2021-01") == [("normals_far", "plan year 2020", 4_530 - 150)]


def test_full_years_are_calendar_years_or_failing_those_the_latest_twelve_months():
    def hdd(first, months):
        return {first + step: Decimal(step) for step in range(months)}

    assert full_years(hdd(Month(2018, 12), 26)) == [sum(range(1, 13)), sum(range(13, 25))]
    assert full_years(hdd(Month(2019, 4), 13)) == [sum(range(1, 13))]
    assert full_years(hdd(Month(2019, 4), 11)) == []


def test_a_profile_frozen_on_a_tenfold_misread_is_doubted_once_that_is_rebilled(books):
    books.customer("A1", base=1, seller="ACME")
    books.customer("NEW", base=50_000, seller="ACME")  # not billed last year, so left out of both sides
    books.weather("2019-04", "2020-03")
    books.history("A1", "2019-04", "2020-11", lambda month: 100_000 if month == Month(2020, 1) else 10_000)
    books.notice("2020-12", strict=True)
    books.bill("A1", "2020-01", ccf=310_000)
    assert doubts(books, "notice", "2021-01") == [("profiles_far", "ACME standard 2021-01", 279_000)]

    redetermine("Misread", by="boss", account="A1")
    books.notice("2021-01", strict=True)
    assert books.pool("2021-01").adcq == 6_000


def test_a_first_notice_long_after_the_newest_bill_is_doubted(books):
    books.customer("A1", base=10_000, seller="ACME")
    books.bill("A1", "2020-05", ccf=310_000)
    assert doubts(books, "notice", "2020-11") == []
    [doubt] = books.draft("notice", "2020-12").doubts
    assert (doubt.code, doubt.stake.size, doubt.about["month"]) == ("old_bills", 31_000, "2020-06")
    with pytest.raises(Doubted):
        books.notice("2020-12", strict=True)

    books.notice("2020-06", strict=True)
    books.bill("A1", "2020-06", ccf=310_000)
    books.close("2020-06", strict=True)
    assert books.ledger() == [("2020-06", "ACME", "cashout", 1_000, 5_000)]


def test_corrected_weather_is_a_waiting_correction_where_unbilled_days_go_by_it(rolling):
    rolling.put(Reading(name=UNBILLED, from_month=Month(2020, 12), choice=WEATHER))
    rolling.weather("2020-12")
    rolling.close("2020-12")
    rolling.weather("2020-12", hdd=36)  # 600 Ccf a day more
    assert doubts(rolling, "notice", "2021-03") == [("correction_waiting", "ACME standard 2021-03", 60 * 31)]

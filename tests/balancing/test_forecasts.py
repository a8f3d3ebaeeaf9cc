"""The outlook and the what-if. Neither stores anything."""

import re
from datetime import date
from decimal import Decimal

from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from balancing.forecasts.backtest import backtest
from balancing.forecasts.outlook import outlook
from balancing.forecasts.whatif import what_if
from balancing.models import LedgerLine, Price
from sellers.models import Rate
from sellers.month import Month
from tests.books import Books, command
from tests.office import text


def test_the_outlook_follows_the_weather_so_far_and_takes_later_days_as_normal(books):
    books.customer("A1", base=7_000, heat=100, seller="ACME")
    books.notice("2021-01")
    books.weather("2021-01", hdd=40)
    [forecast] = outlook("2021-01-11")
    # Ten days were each ten degrees colder than normal: 100 degree days at 10 Dth, worth $5 a Dth.
    assert (round(forecast.dth), round(forecast.value), forecast.days_of_weather) == (1_000, 5_000, 10)


def test_the_outlook_spreads_a_coming_bill_as_the_close_will(books):
    books.customer("A1", base=7_000, heat=100, seller="ACME")
    books.notice("2021-01")
    books.bill("A1", "2020-12-18", "2021-01-17", ccf=300_000)
    books.weather("2021-01", hdd=30)
    books.weather("2021-02", hdd=50)
    # The next bill is foreseen for 15 days of each month, at a mean of 40 degree days: 100 Dth a day more.
    assert [(each.billed, each.dth) for each in outlook("2021-03-01")] == [(16_000, 1_500)]


def test_the_outlook_has_no_value_without_a_price(books):
    books.customer("A1", base=100, seller="ACME")
    books.notice("2021-01")
    books.withdraw(Price, date__gte=date(2021, 1, 1))
    assert command("outlook").splitlines()[1] == "2021-01,ACME,standard,cashout,0,,"


def test_the_backtest_sets_the_outlook_against_assuming_no_imbalance(books):
    books.customer("A1", base=7_000, heat=100, seller="ACME")
    books.settle("2020-12")
    books.notice("2021-01")
    books.weather("2021-01", hdd=40)
    books.bill("A1", "2021-01", ccf=341_000)  # 3,100 Dth over, of which 15 days' weather foretold 1,500
    books.close("2021-01")
    assert [(each.pool_months, each.outlook, each.no_imbalance) for each in backtest()] == [
        (1, 1_600, 3_100),
        (1, 0, 3_100),
    ]


def live_a_year(books, method, share):
    """From February through the next January, with cycle bills and a customer who leaves and returns."""
    books.elect("ACME", "rollover")
    books.elect("ACME", method, "2021-04")
    books.rates("2021-04", storage_share=share)
    for number, option in enumerate(("standard", "wbs", "functional_storage", "functional_storage")):
        books.customer(f"A{number}", base=900, heat=70 + number, seller="ACME", option=option)
    books.enroll("A3", "2021-07")
    books.enroll("A3", "2021-12", "ACME", "functional_storage")
    books.notice("2021-02")
    for step, month in enumerate(Month(2021, 2).through(Month(2022, 1))):
        books.notice(month + 1)
        for number in range(4):
            books.bill(
                f"A{number}",
                (month - 1).start.replace(day=20),
                month.start.replace(day=20),
                ccf=30_000 + 7_000 * ((step + number) % 5),
            )
        books.close(month)


def year_of(method, share, replay_as=None):
    with transaction.atomic():
        books = Books().open("2020-04", "2022-03")
        # Too few bills by April, so every profile is a default and needs no weather.
        live_a_year(books, method, share)
        with CaptureQueriesContext(connection) as queries:
            comparison = what_if(books.seller("ACME").pk, 2021, *replay_as or ())
        assert not [each for each in queries if each["sql"].startswith(("INSERT", "UPDATE", "DELETE"))]
        transaction.set_rollback(True)
    return comparison


def test_a_what_if_with_nothing_changed_is_what_happened(installed):
    comparison = year_of("rollover", "0.25", replay_as=("rollover", "0.25"))
    assert len(comparison.actual) == 10
    assert comparison.what_if == comparison.actual


def test_a_what_if_is_what_the_real_notices_and_closes_would_have_posted(installed):
    replayed = year_of("rollover", "0.25", replay_as=("cashout", "0.4"))
    lived = year_of("cashout", "0.4")
    assert replayed.what_if == lived.actual != replayed.actual


def test_a_what_if_that_changes_nothing_says_so(office, signed_in):
    page = text(signed_in("viewer").get(f"/sellers/{office.seller('ACME').pk}/what-if/?plan_year=2020"))
    assert "The Seller would have paid and delivered the same." in page


def test_the_what_if_page_prices_rolled_over_gas_or_says_why_it_cannot(office, signed_in):
    client, address = (
        signed_in("viewer"),
        f"/sellers/{office.seller('ZENITH').pk}/what-if/?plan_year=2020&method=cashout",
    )
    rolled = sum(
        LedgerLine.objects.filter(seller__code="ZENITH", kind="rollover").values_list("dth", flat=True)
    )
    paid = Decimal(
        re.search(r"would have paid the Company \$([\d,.]+) more", text(client.get(address)))[1].replace(
            ",", ""
        )
    )
    assert abs(paid - rolled * 5) <= Decimal("0.03")  # six lines, each rounded to the cent
    office.withdraw(Rate, name="wacot", from_month="2021-01")
    assert "cannot be priced: Adjusted WACOT is missing for 2021-01." in text(client.get(address))


def test_a_what_if_refuses_the_shares_that_a_real_notice_refuses(office):
    # The peaking share is 0.05.
    seller = office.seller("ACME").pk
    assert what_if(seller, 2020, storage_share="0.95").missing == []
    assert what_if(seller, 2020, storage_share="0.96").missing == [
        "The storage and peaking shares of plan year 2020 add up to more than 1."
    ]


def test_a_what_if_for_one_seller_gives_back_its_own_books_among_others(office):
    for code in ("ACME", "ZENITH"):
        comparison = what_if(office.seller(code).pk, 2020, storage_share="0.25")
        assert comparison.what_if == comparison.actual

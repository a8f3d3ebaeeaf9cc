"""A Seller's running accounts, and its deliveries."""

from datetime import date
from decimal import Decimal

from balancing.accounts.deliveries import delivery_days
from balancing.accounts.rollover import rollover_account
from balancing.accounts.storage import storage_account, wbs_year
from balancing.models import Delivery
from sellers import facts
from sellers.month import Month
from tests.office import text


def test_the_rollover_account_runs_from_its_opening_to_its_buyout(books):
    books.elect("ACME", "rollover")
    books.elect("ACME", "cashout", "2020-07")
    books.opening_balance("ACME", 65)
    books.customer("A1", base=1_000, heat=100, seller="ACME")  # 100 Dth a day in summer
    books.notice("2020-06")
    books.bill("A1", "2020-06", ccf=31_000)
    books.close("2020-06")
    books.settle("2020-07")
    assert [(entry.what, entry.dth, entry.balance) for entry in rollover_account(books.seller("ACME"))] == [
        ("Opening balance", 65, 65),
        ("ADCQ for June 2020 adjusted by +2 for 30 days", -60, 5),
        ("Imbalance, June 2020", 100, 105),
        ("Bought out, July 2020", -105, 0),
    ]


def test_the_storage_account_follows_a_customer_in_and_out(books):
    # 4,530 degree days × 214 Ccf × a quarter × 0.1 is a FASC of 24,235.5 Dth: 113.25 a day for 214 days.
    books.customer("A1", base=0, heat=214, seller="ACME", option="functional_storage", start="2020-05")
    books.enroll("A1", "2020-07")
    books.settle("2020-04", "2020-07")
    rows = [
        (str(m.month), m.opening, m.bought, m.sold, m.injected, m.closing)
        for m in storage_account(books.seller("ACME"))
    ]
    assert rows == [
        ("2020-05", 0, Decimal("3397.5"), 0, Decimal("3510.75"), Decimal("6908.25")),
        ("2020-06", Decimal("6908.25"), 0, 0, Decimal("3397.5"), Decimal("10305.75")),
        ("2020-07", Decimal("10305.75"), 0, Decimal("10305.75"), 0, 0),
    ]


def test_wbsv_bought_and_remaining_add_up(books):
    books.customer("A1", base=4_000, seller="ACME", option="wbs")  # 100 Dth of WBS gas a day, for 151 days
    books.settle("2020-11")
    books.notice("2020-12")
    year = wbs_year(books.seller("ACME"))
    assert (year.wbsv, year.bought, year.remaining) == (15_100, 3_000, 12_100)


def test_a_day_without_a_confirmation_is_not_a_shortfall(books, signed_in):
    books.customer("A1", base=1_000, seller="ACME")
    books.notice("2021-01")
    acme = books.seller("ACME")
    books.put(
        *(
            Delivery(seller=acme, date=date(2021, 1, day), dth=dth)
            for day, dth in ((1, 100), (2, 60), (3, 130))
        )
    )
    days = delivery_days(Month(2021, 1), facts.latest_change())[acme.pk]
    assert [day.shortfall for day in days[:4]] == [0, 40, 0, None]
    client = signed_in("viewer")
    assert "ACME delivered 40 Dth short of its ADCQ in January 2021" in text(client.get("/"))
    books.close("2021-01")
    assert "2021-01-02 100 60.0000 40.0000 Total shortfall 40.0000" in text(
        client.get("/documents/S-000001/")
    )
    assert books.ledger() == []

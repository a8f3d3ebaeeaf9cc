"""A bill's page: its days and months, as the close spreads them."""

from sellers.models import Bill, Reading
from sellers.month import Month
from tests.office import seller_client, text


def test_a_bill_is_shown_by_days_then_by_weather_and_a_close_keeps_what_it_found(books, signed_in):
    customer = books.customer("A1", base=100, seller="ACME")
    books.bill("A1", "2021-01-22", "2021-02-11", ccf=5_000)
    bill, clerk = Bill.objects.get(), signed_in("clerk")
    books.settle("2021-01")
    assert f'href="/bills/{bill.pk}/"' in clerk.get(f"/customers/{customer.pk}/").content.decode()

    def today():
        return text(clerk.get(f"/bills/{bill.pk}/"))

    assert "By days: each" in today()
    books.put(Reading(name="spread", from_month=Month(2021, 1), choice="weather"))
    assert "By days, until there are bills for June to September 2020" in today()
    books.bill("A1", "2020-07", ccf=3_100)
    books.weather("2021-01", hdd=39)
    assert "By days, until weather is on file for 10 more days" in today()
    books.weather("2021-02", hdd=19)
    # 100 Ccf a day, and 3,000 more shared 40 to 20.
    page = today()
    assert "2021-01 10 390.0 3,000.0000 2,500.0000 2021-02 10 190.0 2,000.0000 2,500.0000" in page
    assert "2021-01-31 1 39.0 300.0000 250.0000 2021-02-01 1 19.0 200.0000 250.0000" in page

    in_the_month = f"/imbalances/{books.imbalance('2021-01').pk}/customers/{customer.pk}/"
    assert f'href="{in_the_month}bills/{bill.pk}/"' in clerk.get(in_the_month).content.decode()
    books.withdraw(Bill, id=bill.pk)
    assert "2021-01 10 — 2,500.0000" in text(clerk.get(f"{in_the_month}bills/{bill.pk}/"))
    assert clerk.get(f"/bills/{bill.pk}/").status_code == 404


def test_a_seller_is_not_shown_the_use_of_a_summer_that_it_did_not_serve(books):
    customer = books.customer("A1", base=100, seller="ACME", start="2021-01")
    books.put(Reading(name="spread", from_month=Month(2021, 1), choice="weather"))
    books.bill("A1", "2020-07", ccf=77 * 31)
    books.bill("A1", "2021-01", ccf=5_000)
    books.weather("2021-01")
    books.settle("2021-01")
    pool, bill = books.imbalance("2021-01"), Bill.objects.latest("start")
    page = text(
        seller_client("ACME").get(f"/portal/imbalances/{pool.pk}/customers/{customer.pk}/bills/{bill.pk}/")
    )
    assert "outside your months of service" in page
    assert "77.0" not in page
    assert "Day by day" not in page


def test_a_seller_opens_no_bill_that_runs_outside_its_months_or_the_imbalances(office):
    acme, bills = seller_client("ACME"), Bill.objects.filter(customer__account="MOVER").order_by("start")
    address = f"/portal/imbalances/{office.imbalance('2020-12').pk}/customers/{bills[0].customer_id}/bills/"
    others = Bill.objects.filter(customer__account="ZENITH-standard")[:1]
    assert [acme.get(f"{address}{bill.pk}/").status_code for bill in (*bills, *others)] == [
        200,
        404,
        404,
        404,
    ]

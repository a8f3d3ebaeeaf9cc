"""Adding a customer, filtering customers, and a Seller's list of who joined and left."""

import csv
import io
import re

import pytest
from django.db import connection

from sellers import enrolling, retiring
from sellers.models import Customer, RateClass
from sellers.month import Month
from tests.office import body, seller_client, text


def exported(client, address, **query):
    content = body(client.get(address, {**query, "export": "csv"})).decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(content)))


@pytest.fixture
def typed(books):
    return {"account": "0042", "name": "Made-up Diner", "rate_class": RateClass.objects.get().pk}


@pytest.fixture
def movers(books):
    for account in ("STAYS", "LEAVES", "DROPS", "CLOSES", "CHANGES", "RENEWS", "LONG-GONE", "ENDS"):
        books.customer(account, seller="ACME", start="2020-04")
    books.customer("SWITCHES", seller="ZENITH", start="2020-04")
    books.customer("NEW", seller="ACME", option="wbs", start="2020-07")
    books.customer("COMING", seller="ACME", start="2020-08")
    books.customer("NEVER")
    books.enroll("SWITCHES", "2020-07", "ACME")
    books.enroll("LEAVES", "2020-07", "ZENITH", "functional_storage")
    books.enroll("DROPS", "2020-07")
    books.enroll("CHANGES", "2020-07", "ACME", "wbs")
    books.enroll("RENEWS", "2020-07", "ACME")
    books.enroll("LONG-GONE", "2020-06")
    books.enroll("ENDS", "2020-07", "ACME", "wbs")
    books.redate("ENDS", closed_on="2020-07-01")
    books.redate("CLOSES", closed_on="2020-06-15")


def test_a_customer_is_added_with_or_without_an_enrollment(books, signed_in, typed):
    clerk = signed_in("clerk")
    clerk.post("/customers/add/", typed | {"from_month": "2021-01"})
    assert not Customer.objects.get(account="0042").enrollments.exists()
    enrolled = {"account": "7", "seller": books.seller("ACME").pk, "option": "wbs", "from_month": "2021-01"}
    clerk.post("/customers/add/", typed | enrolled)
    enrollment = Customer.objects.get(account="7").enrollments.get()
    assert (enrollment.seller.code, enrollment.option, enrollment.change.by) == ("ACME", "wbs", "clerk")


def test_adding_never_replaces_an_account_and_asks_about_lost_zeros(books, signed_in, typed):
    books.customer("0042")
    clerk = signed_in("clerk")
    assert "already on file" in text(clerk.post("/customers/add/", typed))
    assert Customer.objects.get().name == "Made-up 0042"
    asked = clerk.post("/customers/add/", typed | {"account": "42"})
    assert "may be the same one" in text(asked)
    [tick] = re.findall(r'name="agreed" value="(\w+)"', asked.content.decode())
    clerk.post("/customers/add/", typed | {"account": "42", "agreed": tick})
    assert Customer.objects.count() == 2


def test_a_refused_enrollment_adds_no_customer(books, signed_in, typed):
    clerk, acme = signed_in("clerk"), books.seller("ACME")
    assert "An enrollment needs this." in text(clerk.post("/customers/add/", typed | {"seller": acme.pk}))
    assert "Give both figures" in text(clerk.post("/customers/add/", typed | {"ccf_per_hdd": "0"}))
    retiring.retire(acme, Month(2099, 1), by="boss", reason="Sold up")
    enrolled = {"seller": acme.pk, "option": "wbs", "from_month": "2021-01"}
    assert "is retired from January 2099" in text(clerk.post("/customers/add/", typed | enrolled))
    assert not Customer.objects.exists()


def test_customers_are_filtered_by_seller_option_and_month(movers, signed_in):
    viewer = signed_in("viewer")

    def accounts(**query):
        return {row["Account"] for row in exported(viewer, "/customers/", **query)}

    assert accounts(seller="ZENITH", month="2020-06") == {"SWITCHES"}
    assert accounts(seller="ZENITH") == {"LEAVES"}
    assert accounts(option="wbs", month="July 2020") == {"NEW", "CHANGES"}
    assert accounts(month="2020-03") == set()
    assert accounts(month="2020-07", q="STA", rate_class="home", sort="-name") == {"STAYS"}
    assert len(accounts(seller="", option="", month="")) == 12
    for bad in ({"month": "soon"}, {"month": " "}, {"seller": "NOBODY", "sort": "option"}):
        assert viewer.get("/customers/", bad).status_code == 200


@pytest.mark.parametrize("where", [{"seller": 1}, {"option": "wbs"}, {}])
def test_a_page_of_filtered_customers_is_read_in_order_from_an_index(movers, where):
    if connection.vendor == "sqlite":  # PostgreSQL's plan depends on the size of the tables
        plan = enrolling.in_force(Month(2020, 7)).filter(**where).order_by("customer_id")[:51].explain()
        assert "SCAN sellers_customer" not in plan
        assert "TEMP B-TREE" not in plan


def test_a_seller_downloads_who_joined_and_left_and_learns_nothing_of_others(books, movers, signed_in):
    acme = seller_client("ACME")
    rows = exported(acme, "/portal/customers/by-month/", month="2020-07")
    assert sorted((row["Account"], row["Status"], row["Option"]) for row in rows) == [
        ("CHANGES", "Changed option", "Winter Bundled Sales"),
        ("CLOSES", "Left", "Standard"),
        ("DROPS", "Left", "Standard"),
        ("ENDS", "Left", "Standard"),
        ("LEAVES", "Left", "Standard"),
        ("NEW", "Joined", "Winter Bundled Sales"),
        ("RENEWS", "Continuing", "Standard"),
        ("STAYS", "Continuing", "Standard"),
        ("SWITCHES", "Joined", "Standard"),
    ]
    assert "zenith" not in str(rows).lower()
    office = f"/sellers/{books.seller('ACME').pk}/customers/"
    assert exported(signed_in("viewer"), office, month="2020-07") == rows
    joined = exported(acme, "/portal/customers/by-month/", month="2020-07", status="joined")
    assert [row["Account"] for row in joined] == ["SWITCHES", "NEW"]
    assert acme.get("/portal/customers/by-month/", {"month": "soon", "sort": "option"}).status_code == 200

    left = acme.get("/api/v1/customer-list", {"month": "2020-07", "status": "left"}).json()["items"]
    assert {each["account"] for each in left} == {"CLOSES", "DROPS", "ENDS", "LEAVES"}
    assert acme.get("/api/v1/customer-list", {"month": "2020-07", "seller": "ZENITH"}).json()["count"] == 0

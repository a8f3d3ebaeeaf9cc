"""Switching, dropping and closing start from what is on file, and say what they would change."""

from datetime import date

import pytest

from tests.office import text


@pytest.fixture
def customer(books):
    customer = books.customer("A1", base=100)
    books.enroll("A1", "2020-06", "ACME", "wbs", agency_agreement_on=date(2020, 5, 4))
    books.seller("ZENITH")
    books.notice("2021-01")
    return customer


def as_shown(page):
    return {box.name: "" if box.value() is None else str(box.value()) for box in page.context["form"]}


def test_switching_only_the_seller_keeps_the_option(books, customer, signed_in):
    clerk, address = signed_in("clerk"), f"/customers/{customer.pk}/switch/"
    page = clerk.get(address)
    assert "At present Acme Energy (ACME) on Winter Bundled Sales, since June 2020" in text(page)
    form = as_shown(page) | {"seller": books.seller("ZENITH").pk}
    preview = clerk.post(address, form)
    assert "is with Zenith Energy (ZENITH) on Winter Bundled Sales, in place of Acme" in text(preview)
    assert "2020-05-04, is the one on file with Acme" in text(preview)
    clerk.post(address, form | {"confirm": preview.context["seen"]})
    switched = customer.enrollments.get(from_month="2021-02")
    assert (switched.seller.code, switched.option) == ("ZENITH", "wbs")


def test_a_customer_on_sales_service_is_given_no_option_unasked(books, customer, signed_in):
    books.enroll("A1", "2021-02")
    clerk, address = signed_in("clerk"), f"/customers/{customer.pk}/switch/"
    page = clerk.get(address)
    assert "From February 2021 The Company's sales service" in text(page)
    assert '<option value="" selected>' in str(page.context["form"]["option"])
    assert "option" in clerk.post(address, as_shown(page) | {"seller": 1}).context["form"].errors


def test_the_preview_names_each_thing_that_would_be_lost(books, customer, signed_in):
    form = {"from_month": "2020-06", "seller": books.seller("ZENITH").pk, "option": "standard"}
    said = text(signed_in("clerk").post(f"/customers/{customer.pk}/switch/", form))
    assert "This replaces the enrollment on file from June 2020." in said
    assert "The option changes as well as the Seller." in said
    assert "The Agency Agreement of 2020-05-04 is not carried over." in said


def test_a_change_by_someone_else_after_the_preview_asks_again(books, customer, signed_in):
    clerk, address, form = signed_in("clerk"), f"/customers/{customer.pk}/drop/", {"from_month": "2021-02"}
    seen = clerk.post(address, form).context["seen"]
    books.enroll("A1", "2021-02", "ZENITH")
    assert "in place of Zenith" in text(clerk.post(address, form | {"confirm": seen}))
    assert customer.enrollments.get(from_month="2021-02").seller.code == "ZENITH"


def test_closing_a_closed_account_shows_the_date_that_it_moves(books, customer, signed_in):
    books.redate("A1", closed_on="2021-03-10")
    clerk, address = signed_in("clerk"), f"/customers/{customer.pk}/close/"
    assert as_shown(clerk.get(address)) == {"closed_on": "2021-03-10"}
    assert "from 2021-03-10 to 2021-04-10" in text(clerk.post(address, {"closed_on": "4/10/2021"}))

"""A bill given in energy keeps that figure, whatever happens to its conversion factor."""

import re
from datetime import date
from decimal import Decimal
from html import unescape
from importlib import import_module

import pytest
from django.apps import apps
from django.urls import reverse

from sellers import billing, facts
from sellers.files import load_file, reversal
from sellers.models import Bill, Change, Rate, Upload
from sellers.month import Month
from sellers.refusal import Refusal
from tests.books import Books, command
from tests.office import text
from tests.snapshots import once

JANUARY = Month(2021, 1)
# 1,000 Dth a day are delivered, and 40,000 Dth burned: 9,000 are cashed out at $5, whatever the factor.
RIGHT = [("2021-01", "ACME", "cashout", 9_000, 45_000)]


@pytest.fixture
def load(tmp_path):
    def load(kind, content, **options):
        path = tmp_path / f"{kind}.csv"
        path.write_text(content)
        return load_file(kind, path, by="clerk", **options)

    return load


def _notice_january():
    books = Books()
    books.customer("A1", base=10_000, seller="ACME")
    books.notice("2021-01")
    books.rates("2021-01", conversion_factor="1.25")  # a slip for 1


@pytest.fixture
def mistyped(books, load):
    """January is closed, on a bill in therms that was converted at a mistyped factor."""
    once(_notice_january)
    load("usage", "account,start,end,therms\nA1,2021-01-01,2021-02-01,400000\n")
    books.close("2021-01")
    assert (books.ledger(), Bill.objects.get().ccf) == (RIGHT, 320_000)
    return books


def factor():
    return Rate.objects.get(name="conversion_factor", from_month=JANUARY)


def assert_nothing_more_is_due(books):
    books.settle("2021-02")
    assert books.ledger(flow_month=JANUARY) == RIGHT
    command("verify")


def test_a_file_of_rates_says_what_it_will_rebill_and_the_money_stands(mistyped, load, signed_in):
    content = "rate,from_month,value\nconversion_factor,2021-01,1\n"
    [warning] = load("rates", content, dry_run=True).warnings
    assert "rebills 1 bill" in warning
    assert "320,000 Ccf become 400,000" in warning
    assert Bill.objects.get().ccf == 320_000
    load("rates", content)
    assert Bill.objects.values_list("ccf", "given", "given_unit").get() == (400_000, 400_000, "therms")
    assert_nothing_more_is_due(mistyped)

    rates = Upload.objects.get(kind="rates")
    assert "400,000 Ccf become 320,000" in text(signed_in("clerk").get(f"{rates.get_absolute_url()}reverse/"))
    reversal.reverse(rates, by="clerk", reason="It was right")
    assert Bill.objects.get().ccf == 320_000


@pytest.mark.parametrize("screen", ["rates", "admin"])
def test_a_typed_factor_is_saved_only_once_the_rebill_is_agreed_to(mistyped, signed_in, screen):
    clerk = signed_in("clerk")
    address, typed = "/rates/2021-01/", {"conversion_factor": "1", "initial-conversion_factor": "1.25"}
    if screen == "admin":
        address = reverse("admin:sellers_rate_change", args=[factor().pk])
        typed = {"name": "conversion_factor", "from_month": "2021-01", "value": "1"}
    page = unescape(clerk.post(address, typed).text)
    assert "320,000 Ccf become 400,000" in page
    assert factor().value == Decimal("1.25")
    agreed = re.search(r'name="agreed" value="(\w+)"', page)[1]
    assert clerk.post(address, typed | {"agreed": agreed}).status_code == 302
    assert Bill.objects.get().ccf == 400_000
    page = text(clerk.get(reverse("customer", args=[Bill.objects.get().customer_id])))
    assert "Given as 400000 therms. Converted again at the corrected conversion factor, by clerk" in page


def test_a_factor_that_a_bill_uses_cannot_be_cancelled_until_the_bill_is_gone(mistyped, load):
    cancel = "rate,from_month,value,action\nconversion_factor,2021-01,,cancel\n"
    moved = factor()
    moved.from_month = Month(2030, 1)
    for road in (lambda: load("rates", cancel), factor().delete, moved.save):
        with pytest.raises(Refusal, match="2021-01 cannot be cancelled: 1 bill"):
            road()
    Rate.objects.filter(pk=factor().pk).update(value=2)
    assert Bill.objects.get().ccf == 200_000
    reversal.reverse(
        Upload.objects.get(kind="usage"), by="clerk", reason="Wrong file"
    )  # the rebill is no bar
    assert load("rates", cancel).cancelled == 1


def test_a_bill_that_is_put_back_or_redated_takes_todays_factor(mistyped, load):
    load("usage", "account,start,end,ccf\nA1,2021-01-01,2021-02-01,5\n")
    mistyped.rates("2021-01", conversion_factor=2)
    assert Bill.objects.get().ccf == 5
    reversal.reverse(Upload.objects.latest("pk"), by="clerk", reason="Wrong file")
    bill = Bill.objects.get()
    assert bill.ccf == 200_000
    bill.end = date(2021, 2, 3)
    bill.save()
    assert bill.ccf == 400_000


def test_the_upgrade_rebills_what_was_left_at_a_stale_factor(mistyped, signed_in):
    def january():
        return sum(line[-1] for line in mistyped.ledger(flow_month=JANUARY))

    with pytest.MonkeyPatch.context() as patch:  # the first release left the bill as it was
        patch.setattr(billing, "_factors", lambda *rates: {})
        mistyped.rates("2021-01", conversion_factor=1)
    mistyped.settle("2021-02")
    assert january() == 5_000
    before, upgrade = facts.latest_change(), import_module("sellers.migrations.0004_rebill_energy").rebill
    for _ in range(2):
        upgrade(apps, None)
    change = Change.objects.get(pk__gt=before)
    assert (change.by, change.replaced, change.reach) == ("the upgrade", 1, [[202101, 202101]])
    assert (Bill.objects.get().ccf, facts.instances(Bill, before)[0].ccf) == (400_000, 320_000)
    viewer = signed_in("viewer")
    assert "the upgrade rebilled at a corrected conversion factor: 1" in text(viewer.get("/"))
    mistyped.settle("2021-03")
    assert january() == 45_000
    command("verify")
    assert "the upgrade rebilled" not in text(viewer.get("/"))

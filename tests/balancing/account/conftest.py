"""ACME has one customer at 1,000 Dth a day, and gas is $5 a Dth. The clock stands where a test puts it."""

from decimal import Decimal

import pytest
from django.utils import timezone

from balancing.accounts import money
from balancing.models import Document, Payment, Security
from config.demo.clock import shifted_to
from tests.books import Books, day, month
from tests.snapshots import once


class Story(Books):
    def __init__(self, patch):
        self.patch = patch

    def on(self, today):
        self.patch.setattr(timezone, "datetime", shifted_to(day(today)))
        return self

    def use(self, of, dollars):
        """Bills the month so that its cash-out comes to this."""
        self.bill("A1", of, ccf=10_000 * month(of).days + 2 * dollars)

    def statement(self, of, dollars, on):
        self.on(on).use(of, dollars)
        self.settle(of)
        return Document.objects.filter(kind="statement").last()

    def revise(self, of, dollars, on):
        self.on(on).use(of, dollars)
        self.close(of, revise="A misread")
        return Document.objects.filter(kind="statement").last()

    def pay(self, reference, dollars, on, seller="ACME"):
        payment = Payment(
            seller=self.seller(seller), reference=reference, date=day(on), amount=Decimal(dollars)
        )
        payment.save(by="clerk")
        return payment

    def secure(self, reference, dollars, start="2021-01-01", expires=None):
        dates = {"from_date": day(start), "expires_on": day(expires)}
        Security(seller=self.seller("ACME"), reference=reference, amount=Decimal(dollars), **dates).save()

    def account(self, today=None):
        return money.account(self.seller("ACME"), day(today) or timezone.localdate())


def _january():
    with pytest.MonkeyPatch.context() as patch:
        story = Story(patch)
        story.customer("A1", base=10_000, seller="ACME")
        story.statement("2021-01", 1_000, on="2021-02-05")


@pytest.fixture
def story(books, monkeypatch):
    """January's statement, S-000001 for $1,000, was issued on February 5 and is due on the 25th."""
    once(_january)
    return Story(monkeypatch).on("2021-02-20")

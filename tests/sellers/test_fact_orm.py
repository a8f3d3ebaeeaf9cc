"""Django's own ways of writing a fact keep its history, are trued up and meet the guards."""

from datetime import date
from decimal import Decimal

import polars as pl
import pytest
from django.apps import apps
from django.db.models import F
from django.test.utils import isolate_apps

from balancing.models import Delivery, OpeningBalance
from sellers import facts
from sellers.facts import orm
from sellers.models import Bill, Change, Customer, Fact, Seller, Weather
from sellers.refusal import Refusal

JANUARY = {"start": date(2021, 1, 1), "end": date(2021, 2, 1)}


@pytest.fixture
def bill(books):
    books.customer("A1", base=10_000, seller="ACME")
    books.bill("A1", "2021-01", ccf=310_000)
    return Bill.objects.get()


def by_save(bill):
    bill.ccf = 320_000
    bill.save()


def by_save_of_one_field(bill):
    bill.ccf, bill.end = 320_000, date(2021, 3, 1)
    bill.save(update_fields=["ccf"])


def by_update(bill):
    assert Bill.objects.filter(customer__account="A1").update(ccf=320_000) == 1


def by_expression(bill):
    Bill.objects.update(ccf=F("ccf") + 10_000 * 10**4)  # an expression is in the database's own units


def by_bulk_update(bill):
    bill.ccf = 320_000
    assert Bill.objects.bulk_update([bill], ["ccf"]) == 1


def by_update_or_create(bill):
    bill.customer.bills.update_or_create(**JANUARY, defaults={"ccf": 320_000})


def by_delete_and_create(bill):
    assert bill.delete() == (1, {"sellers.Bill": 1})
    Bill.objects.create(customer=bill.customer, **JANUARY, ccf=320_000)


def by_the_querysets_delete_and_bulk_create(bill):
    Bill.objects.all().delete()
    [created] = Bill.objects.bulk_create([Bill(customer=bill.customer, **JANUARY, ccf=320_000)])
    assert created.pk


@pytest.mark.parametrize(
    "rebill", [value for name, value in dict(globals()).items() if name.startswith("by_")]
)
def test_a_rebill_keeps_its_history_and_names_its_month_however_it_is_written(bill, rebill):
    before = facts.latest_change()
    rebill(bill)
    assert list(Bill.objects.values_list("end", "ccf")) == [(JANUARY["end"], 320_000)]
    assert [each.ccf for each in facts.instances(Bill, before)] == [310_000]
    change = Change.objects.latest("id")
    assert (change.reach, change.by.endswith("(script)")) == ([[202101, 202101]], True)


def test_a_saved_bill_is_trued_up(books, bill):
    books.settle("2021-01")
    bill.ccf = 320_000
    bill.save(by="analyst", note="Misread")
    books.bill("A1", "2021-02", ccf=280_000)
    books.settle("2021-02")
    assert ("2021-01", "ACME", "cashout", 1_000, 5_000) in books.ledger("2021-02")
    assert (bill.change.by, bill.change.note) == ("analyst", "Misread")


def test_moving_a_bill_through_a_related_manager_keeps_its_history(books, bill):
    before = facts.latest_change()
    books.customer("B2").bills.add(bill)
    assert Bill.objects.get().customer.account == "B2"
    assert [each.customer.account for each in facts.instances(Bill, before)] == ["A1"]


def test_a_guard_refuses_every_way_of_writing(books, bill):
    books.opening_balance("ACME", 0)
    books.settle("2021-01")
    balance, rows = OpeningBalance.objects.get(), OpeningBalance.objects.all()
    balance.dth = 5
    other = OpeningBalance(seller=balance.seller, option="wbs", dth=1)
    for write in (balance.save, balance.delete, rows.delete, lambda: rows.update(dth=5), other.save):
        with pytest.raises(Refusal, match="cannot change once a month is closed"):
            write()
    assert list(rows.values_list("dth", flat=True)) == [0]


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda bill: Bill.objects.create(customer=bill.customer, **JANUARY, ccf=1), "already on file"),
        (lambda bill: Bill.objects.update(ccf=-1), "bill_ccf_in_range"),
        (lambda bill: Customer.objects.all().delete(), "is named by"),
        (lambda bill: Seller.objects.update(code="OTHER"), "is named by"),
        (lambda bill: Seller.objects.update(email="nobody"), "valid email"),
        (lambda bill: Weather(date="no date", hdd=1).save(), "invalid date"),
        (lambda bill: Weather.objects.bulk_create(Weather(date="2021-01-01", hdd=n) for n in (1, 2)), "once"),
        (
            lambda bill: Bill.objects.bulk_create(
                Bill(customer=bill.customer, start=date(2021, 3, day), end=date(2021, 4, 1), ccf=1)
                for day in (1, 2)
            ),
            "overlaps",
        ),
    ],
)
def test_a_wrong_write_is_refused_whole(bill, write, cause):
    before = facts.latest_change()
    with pytest.raises(Refusal, match=cause):
        write(bill)
    assert (facts.latest_change(), Bill.objects.get().ccf, Weather.objects.count()) == (before, 310_000, 0)


def test_what_cannot_be_made_a_change_is_refused_plainly(bill, monkeypatch):
    with pytest.raises(TypeError, match="history depends"):
        Bill.objects.update(change=1)
    with pytest.raises(TypeError, match="save_all"):
        Bill.objects.bulk_create([bill], ignore_conflicts=True)
    monkeypatch.setattr(orm, "MOST_LISTED", 0)
    with pytest.raises(Refusal, match="Load a file"):
        Bill.objects.all().delete()


def test_editing_the_ccf_drops_the_quantity_that_it_came_from(bill):
    Bill.objects.update(given=31_000, given_unit="mcf")
    Bill.objects.update(ccf=5)
    assert list(Bill.objects.values_list("ccf", "given", "given_unit")) == [(5, None, "")]


def test_every_fact_declares_its_months():
    kinds = [model for model in apps.get_models() if issubclass(model, Fact)]
    assert len(kinds) >= 15
    assert [error for model in kinds for error in model.check()] == []


@isolate_apps("sellers")
def test_a_fact_that_does_not_declare_its_months_fails_the_check_and_cannot_be_stored():
    class Undeclared(Fact):
        class Meta:
            app_label = "sellers"

    assert "sellers.E001" in [error.id for error in Undeclared.check()]
    with pytest.raises(NotImplementedError, match="which months it affects"):
        Undeclared.affected_months(pl.DataFrame(), pl.DataFrame())


def test_a_delivery_affects_its_own_month(books):
    change = books.put(Delivery(seller=books.seller("ACME"), date=date(2021, 1, 31), dth=Decimal(1)))
    assert change.reach == [[202101, 202101]]

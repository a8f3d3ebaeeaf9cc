from datetime import date
from decimal import Decimal

import polars as pl
import pytest
from django.db import IntegrityError, transaction
from django.db.models import Sum

from sellers import facts
from sellers.db import frames
from sellers.facts import matching
from sellers.models import Bill, Change, Customer, RateClass, Replaced, Seller
from sellers.refusal import Refusal

JAN, FEB, MAR = date(2020, 1, 10), date(2020, 2, 10), date(2020, 3, 10)


@pytest.fixture
def customer(db):
    rate_class = RateClass(code="home", base_ccf_per_day=1, ccf_per_hdd=0)
    facts.save(rate_class, by="test")
    customer = Customer(account="007", name='A "B", C\nD', rate_class=rate_class)
    facts.save(customer, by="test")
    return customer


def bill(customer, start, end, ccf):
    return facts.save(Bill(customer=customer, start=start, end=end, ccf=Decimal(ccf)), by="clerk")


def ccf_after(change):
    return sorted(bill.ccf for bill in facts.instances(Bill, change.pk, end__gt=JAN))


def test_the_facts_can_be_read_as_they_stood_after_any_change(customer):
    first = bill(customer, JAN, FEB, "10.5")
    second = bill(customer, FEB, MAR, "20")
    rebill = bill(customer, JAN, FEB, "11")
    cancel = facts.withdraw(Bill.objects.get(start=FEB), by="clerk")
    assert ccf_after(first) == [Decimal("10.5")]
    assert ccf_after(second) == [Decimal("10.5"), 20]
    assert ccf_after(rebill) == [11, 20]
    assert ccf_after(cancel) == [11]


def test_a_replacement_records_who_made_it_and_what_it_replaced(customer):
    bill(customer, JAN, FEB, "10")
    change = bill(customer, JAN, FEB, "12")
    assert (change.by, change.new, change.replaced, change.reach) == ("clerk", 0, 1, [[202001, 202002]])
    assert [earlier.ccf for earlier in facts.history(Bill.objects.get())] == [10]


def test_an_identical_row_changes_nothing(customer):
    bill(customer, JAN, FEB, "10")
    assert bill(customer, JAN, FEB, "10.00") is None
    assert not Replaced.objects.exists()


def test_a_column_left_out_keeps_its_values(customer):
    change = facts.record(
        facts.compare(Customer, pl.DataFrame({"account": ["007"], "closed_on": [FEB]})), by="x"
    )
    stored = Customer.objects.get()
    assert (stored.name, stored.closed_on) == ('A "B", C\nD', FEB)
    assert change.reach == [[202002, 999812]]


def test_renaming_a_customer_reaches_no_month(customer):
    customer.name = "Other"
    assert facts.save(customer, by="x").reach == []


def test_a_typed_bill_may_not_overlap_another(customer):
    bill(customer, JAN, MAR, "10")
    with pytest.raises(Refusal, match="overlaps the bill from 2020-01-10"):
        bill(customer, FEB, MAR, "5")


def test_editing_a_key_withdraws_the_old_row(customer):
    bill(customer, JAN, FEB, "10")
    edited = Bill.objects.get()
    edited.end = MAR
    change = facts.save(edited, by="x")
    assert (change.new, change.cancelled, Bill.objects.get().end) == (1, 1, MAR)


def test_a_customer_with_bills_cannot_be_withdrawn(customer):
    bill(customer, JAN, FEB, "10")
    with pytest.raises(Refusal, match="named by bills"):
        facts.withdraw(customer, by="x")


def test_sums_are_exact(customer):
    bill(customer, JAN, FEB, "0.1")
    bill(customer, FEB, MAR, "0.2")
    assert Bill.objects.aggregate(ccf=Sum("ccf"))["ccf"] == Decimal("0.3")


def test_frames_keep_text_blanks_and_missing_values_apart(customer):
    facts.save(Seller(code="NA", name="\\."), by="x")
    assert frames.read(Seller.objects.all(), "code", "name", "email", "row").rows() == [
        ("NA", "\\.", "", None)
    ]
    assert frames.read(Customer.objects.all(), "closed_on").rows() == [(None,)]
    assert frames.read(Customer.objects.all(), "name", "rate_class__code").rows() == [('A "B", C\nD', "home")]
    assert frames.read(Bill.objects.all(), "start", "ccf").schema == {"start": pl.Date, "ccf": pl.Int64}


def test_the_database_refuses_a_bill_that_ends_before_it_starts(customer):
    rows = pl.DataFrame({"customer_id": [customer.pk], "start": [FEB], "end": [JAN], "ccf": [1]})
    with pytest.raises(IntegrityError):
        facts.record(facts.compare(Bill, rows), by="x")
    assert not Change.objects.filter(fact="sellers.bill").exists()


def test_history_cannot_be_rewritten(customer):
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        Change.objects.update(by="someone else")


@pytest.mark.parametrize("at_once", [1, 2, 100])
def test_rows_are_matched_by_their_whole_key_however_the_work_is_shared_out(monkeypatch, at_once):
    monkeypatch.setattr(matching, "AT_ONCE", at_once)
    stored = pl.DataFrame({"customer": [7, 7, 8, 9], "month": [1, 2, 1, 1]})
    rows = pl.DataFrame({"customer": [9, 8, 7, 6, 7, 9], "month": [1, 2, 2, 1, 1, 1]})
    assert matching.places(rows, stored, ["customer", "month"]).to_list() == [3, None, 1, None, 0, 3]

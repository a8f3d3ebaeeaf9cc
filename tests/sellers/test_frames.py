from datetime import date
from decimal import Decimal

import polars as pl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from balancing.drafts.scope import CLOSE
from balancing.verify import verify
from sellers.db import frames
from sellers.models import Bill, Customer, RateClass
from sellers.planning import batch
from tests.books import Books

NAMES = ['A "B", C\nD', "", "NULL", "[1] \\ é 100%"]


@pytest.mark.parametrize("fetch", [frames.read, frames.gather])
def test_columns_come_back_as_they_were_stored(books, fetch):
    home, most = RateClass.objects.get(), Decimal("9999999.9999")
    books.put(*(Customer(account=f"0{n}", name=name, rate_class=home) for n, name in enumerate(NAMES)))
    books.put(
        Customer(account="1", name="7", rate_class=home, opened_on=date(1969, 12, 31), ccf_per_hdd=most)
    )
    columns = ("name", "opened_on", "closed_on", "ccf_per_hdd")
    with CaptureQueriesContext(connection):
        frame = fetch(Customer.objects.exclude(name="%s").order_by("-account"), *columns)
    assert frame.rows() == [
        ("7", date(1969, 12, 31), None, 99_999_999_999),
        *((name, None, None, None) for name in reversed(NAMES)),
    ]
    for nothing in (Customer.objects.none(), Customer.objects.filter(account="2")):
        assert fetch(nothing, *columns).equals(frame.clear())
        assert fetch(nothing, *columns).schema == frame.schema == frames.schema(Customer, columns)


@pytest.mark.parametrize("wanted", [[], [1, 2, 3], [4, 0, 2, 2]])
def test_the_rows_of_some_customers_come_whole_and_alone(books, monkeypatch, wanted):
    monkeypatch.setattr(frames, "IDS_A_QUERY", 2)
    ids = [books.customer(f"A{number}").pk for number in range(5)]
    for number in range(5):
        books.bill(f"A{number}", "2021-01", ccf=number)
    customers = pl.Series([ids[number] for number in wanted], dtype=pl.Int64)
    frame = frames.gather_for(customers, Bill.objects.all(), "ccf")
    assert sorted(frame["ccf"]) == sorted({number * 10_000 for number in wanted})


def test_batches_worked_side_by_side_add_up_as_one_batch_does(transactional_db, monkeypatch):
    books = Books().open("2020-04", "2021-01")
    for number, option in enumerate(["standard", "wbs", "functional_storage"] * 2):
        last = books.customer(f"A{number}", base=100 + number, heat=3, seller="ACME", option=option)
        books.bill(f"A{number}", "2021-01", ccf=4_000)
    books.notice("2021-01")
    whole = books.draft(CLOSE, "2021-01").digest
    monkeypatch.setattr(batch, "SIZE", last.pk - 3)
    books.close("2021-01", digest=whole)
    assert books.imbalance("2021-01").billed == 800
    assert verify().differences == []

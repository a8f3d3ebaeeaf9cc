"""Every name and figure in these tests is made up."""

import io
from itertools import count

import pytest
import xlsxwriter

from balancing.models import IndexPoint
from sellers.files import load_file
from sellers.models import Bill, Customer, RateClass, Seller
from sellers.refusal import Refusal
from tests.books import Books


@pytest.fixture
def load(installed, tmp_path):
    """Loads text or bytes as a file of a kind."""
    numbers = count(1)

    def load(kind, content, **options):
        path = tmp_path / f"{kind}-{next(numbers)}.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_file(kind, path, by="clerk", **options)

    return load


@pytest.fixture
def refused(load):
    """The message with which a file is refused."""

    def refused(kind, content, **options):
        with pytest.raises(Refusal) as refusal:
            load(kind, content, **options)
        return str(refusal.value)

    return refused


@pytest.fixture
def known(installed):
    """Two Sellers, three customers and two index points."""
    put = Books().put
    put(Seller(code="NORTH", name="North Gas"), Seller(code="TOTAL", name="Total Supply"))
    put(RateClass(code="home", base_ccf_per_day=1, ccf_per_hdd=1))
    home = RateClass.objects.get()
    put(*(Customer(account=account, name="Made up", rate_class=home) for account in ("00123", "456", "A-7")))
    put(IndexPoint(point="Line, 500 Leg"), IndexPoint(point="Hub"))


def bills():
    stored = Bill.objects.order_by("customer__account", "start")
    return [
        f"{account} {start} {end} {ccf.normalize():f}"
        for account, start, end, ccf in stored.values_list("customer__account", "start", "end", "ccf")
    ]


def workbook(**sheets):
    """The bytes of an xlsx file with these sheets of rows."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"default_date_format": "m/d/yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return stream.getvalue()

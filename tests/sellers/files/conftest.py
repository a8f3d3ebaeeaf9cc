"""Every name and figure in these tests is made up."""

from itertools import count

import pytest

from sellers.files import load_file
from sellers.models import Bill
from sellers.refusal import Refusal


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
def known(load):
    """Two Sellers, three customers and two index points."""
    load("sellers", "seller,name\nNORTH,North Gas\nTOTAL,Total Supply\n")
    load("rate-classes", "rate_class,base_ccf_per_day,ccf_per_hdd\nhome,0.5,0.1\n")
    load("customers", "account,name,rate_class\n00123,One,home\n456,Two,home\nA-7,Three,home\n")
    load("index-points", 'point\n"Line, 500 Leg"\nHub\n')


def bills():
    found = Bill.objects.order_by("customer__account", "start")
    return [
        f"{account} {start} {end} {ccf.normalize():f}"
        for account, start, end, ccf in found.values_list("customer__account", "start", "end", "ccf")
    ]

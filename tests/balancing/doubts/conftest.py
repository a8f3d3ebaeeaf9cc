import pytest

from tests.books import Books
from tests.snapshots import once


def _open_january():
    books = Books()
    books.customer("A1", base=10_000, seller="ACME")  # 1,000 Dth a day
    books.notice("2021-01")


@pytest.fixture
def january(books):
    """ACME's one customer is planned at 310,000 Ccf, or 31,000 Dth. The notice is out, and no bill is in."""
    once(_open_january)
    return books


def doubts(books, kind, month, **more):
    """(cause, subject, stake) of each doubt, in the order shown."""
    draft = books.draft(kind, month, **more)
    assert not draft.problems
    return [(each.code, each.subject, each.stake.size) for each in draft.doubts]

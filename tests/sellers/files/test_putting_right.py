"""Files that were closed on, and then put right."""

import pytest
from django.urls import reverse

from balancing.files import skipped_prices
from balancing.models import IndexPoint, Price
from sellers.files import reversal
from sellers.models import Alert, Upload
from sellers.month import Month
from tests.books import Books, command, days_of
from tests.office import text
from tests.snapshots import once

JANUARY = Month(2021, 1)
LONG = "date,point,midpoint\n" + "".join(
    f"{day},Far Hub,6\n{day},Made-up Hub,4\n" for day in days_of(JANUARY)
)
WIDE = "date,Made-up Hub,Far Hub ($/MMBtu)\n" + "".join(f"{day},4,6\n" for day in days_of(JANUARY))


def _notice_january():
    Books().customer("A1", base=10_000, seller="ACME")  # 1,000 Dth a day
    Books().notice("2021-01")


@pytest.fixture
def january(books):
    once(_notice_january)
    return books


def amount(books):
    return sum(line[-1] for line in books.ledger(flow_month=JANUARY))


def far_prices():
    return list(Price.objects.filter(point="Far Hub").order_by("date").values_list("midpoint", flat=True))


@pytest.mark.parametrize("content", [LONG, WIDE], ids=["long", "wide"])
def test_a_new_index_point_is_offered_its_skipped_prices(january, load, signed_in, content):
    load("prices", content)
    january.bill("A1", "2021-01", ccf=560_000)
    january.close("2021-01")
    assert amount(january) == 25_000 * 5
    clerk = signed_in("clerk")
    added = clerk.post(reverse("admin:balancing_indexpoint_add"), {"point": "Far Hub"}, follow=True)
    assert "Prices for Far Hub were skipped in 1 file" in text(added)
    assert "Prices for Far Hub were skipped" in text(clerk.get("/"))
    read = clerk.post(reverse("skipped-prices"), {"read": ""}, follow=True)
    assert "Prices loaded: 31. The next close trues up 2021-01." in text(read)
    assert not Alert.objects.filter(cleared_at=None).exists()
    january.settle("2021-02")
    assert amount(january) == 25_000 * 7


def test_reading_again_by_command_undoes_no_later_correction(books, load, tmp_path):
    load("prices", LONG)
    first = Upload.objects.get()
    del first.report["points_skipped"]  # as the first release stored it
    first.save()
    load("prices", "date,point,midpoint\n2021-01-01,Far Hub,7\n2021-01-01,Made-up Hub,5\n")
    (tmp_path / "points.csv").write_text("point\nFar Hub\n")
    said = command("load", "index-points", tmp_path / "points.csv")
    assert "skipped in 2 files" in said
    assert said.endswith("with: citygate reread\n")
    Price(date=days_of(JANUARY)[1], point="Far Hub", midpoint=8).save()
    command("reread", "--dry-run")
    assert far_prices() == [8]
    command("reread")
    assert far_prices() == [7, 8, *[6] * 29]
    assert Price.objects.get(point="Made-up Hub", date="2021-01-01").midpoint == 5
    assert "No loaded file" in command("reread")


def test_skipped_prices_may_be_left_unread(books, load):
    load("prices", LONG)
    IndexPoint(point="far hub").save()
    skipped_prices.leave(by="clerk", reason="It counts from next year")
    assert (skipped_prices.waiting(), Alert.objects.filter(cleared_at=None).count()) == ([], 0)


def test_a_reversed_files_page_names_the_closed_months_that_wait(january, load, signed_in):
    load("usage", "account,start,end,ccf\nA1,2021-01-01,2021-02-01,3100000\n")
    tenfold, clerk = Upload.objects.get(), signed_in("clerk")
    january.close("2021-01")
    assert amount(january) == 279_000 * 5
    address = tenfold.get_absolute_url()
    assert "The next close will true up 2021-01." in text(clerk.get(f"{address}reverse/"))
    reversal.reverse(tenfold, by="clerk", reason="Ten times too large")
    assert "to be trued up for its reversal 2021-01" in text(clerk.get(address))

    load("usage", "account,start,end,ccf\nA1,2021-01-01,2021-02-01,7\n")
    slip = Upload.objects.latest("pk")
    reversal.reverse(slip, by="clerk", reason="No close saw it")
    assert "for its reversal None" in text(clerk.get(slip.get_absolute_url()))

    january.settle("2021-02")
    assert amount(january) == 0
    assert "for its reversal None" in text(clerk.get(address))

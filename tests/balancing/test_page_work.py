"""Pages about a whole pool read its customers once, and then only what they show."""

import polars as pl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from balancing.models import Imbalance, LedgerLine, PoolNotice
from sellers.web.frames import EXCERPT_ROWS, Excerpt, ExcerptData
from sellers.web.tables import Figure, Listing, Table
from tests.office import text


def test_a_second_visit_says_the_same_without_reading_the_pools_customers(office, signed_in):
    client, pool = signed_in("viewer"), Imbalance.objects.filter(option="standard").last()
    lines = LedgerLine.objects.filter(kind="cashout", option="standard")
    for address in (
        reverse("imbalance", args=[pool.pk]),
        reverse("unbilled", args=["2020-12"]),
        reverse("seller", args=[pool.seller_id]),
        reverse("line", args=[lines.filter(close_month="2020-12").get().pk]),
        reverse("line", args=[lines.filter(close_month="2021-01", flow_month="2020-12").get().pk]),
    ):
        first = text(client.get(address))
        with CaptureQueriesContext(connection) as queries:
            assert text(client.get(address)) == first
        asked = " ".join(each["sql"] for each in queries)
        assert "balancing_customerdetail" not in asked, address
        assert "balancing_member" not in asked, address


def test_a_notices_largest_customers_are_the_same_with_and_without_the_cache(office, signed_in):
    client = signed_in("viewer")
    address = reverse("adcq", args=[PoolNotice.objects.filter(customers=2).first().pk])
    for query in ({}, {}, {"page": 1}):
        page = client.get(address, query).context["listing"].page
        assert [row.record.customer.account for row in page] == ["ACME-standard", "MOVER"]


class Numbers(Table):
    number = Figure("Number", 0)


@pytest.mark.parametrize(
    ("query", "first", "reads_it_all"),
    [("", 1, False), ("page=10", 226, False), ("page=11", 251, True), ("sort=-number", 1000, True)],
)
def test_an_excerpt_serves_the_first_pages_and_the_total_of_all(rf, query, first, reads_it_all):
    frame, reads = pl.DataFrame({"number": range(1, 1001)}), []
    excerpt = Excerpt.of(frame)
    rows = ExcerptData(excerpt, lambda: reads.append(1) or frame)
    listing = Listing(rf.get(f"/?{query}"), "numbers", Numbers, rows, per_page=25)
    listing.paginate()
    assert (listing.page[0].record["number"], len(listing.page), listing.has_next) == (first, 25, True)
    assert (listing.sums.by_field["number"], excerpt.head.height) == (500_500, EXCERPT_ROWS)
    assert bool(reads) == reads_it_all
    assert len(list(listing.sheet().rows)) == 1000

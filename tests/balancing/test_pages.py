"""Every page opens, sorts and exports, in a number of queries that does not grow."""

import csv
import io
import re
from decimal import Decimal
from html import unescape

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from balancing.models import LedgerLine
from balancing.portal import questions
from config.navigation import OFFICE, PORTAL
from sellers.models import Customer
from tests.office import body, crawl, seller_client, text

NAVIGATION = [str(link) for items in OFFICE.values() for _, link, _ in items]


def test_every_page_opens_on_an_empty_installation(installed, signed_in):
    client = signed_in("supervisor")
    assert "Set up Citygate" in text(client.get("/"))
    for address in (
        *NAVIGATION,
        "/notices/2021-01/",
        "/closes/2021-01/",
        "/allocations/customers/",
        "/documents/",
    ):
        assert client.get(address, follow=True).status_code == 200, address


def test_every_link_sort_and_export_works(office, signed_in):
    client = signed_in("supervisor")
    # Months and years link on without end.
    skipped = r"/admin/|/imports/|/audit/changes/\d\d|/plan-years/(?!202[01])\d"
    skipped += r"|/(rates|deliveries|closes|notices)/(?!2021-0[124])\d"
    responses = crawl(client, "/", leaving_out=skipped)
    assert {address: each.status_code for address, each in responses.items() if each.status_code != 200} == {}
    kinds = {
        response.resolver_match.route: address
        for address, response in responses.items()
        if not response.streaming
    }
    assert len(kinds) > 40
    for address in kinds.values():
        path = responses[address].request["PATH_INFO"]
        for query in set(re.findall(r'href="(\?[^"]+)"', responses[address].content.decode())):
            response = client.get(path + unescape(query))
            assert (response.status_code, bool(body(response))) == (200, True), path + query


@pytest.mark.parametrize(
    "query",
    ["page=0", "page=x", "page=99999999999999999999", "sort=nothing", "close_month=x", "seller=%00", "q=%00"],
)
def test_a_mangled_address_still_gets_a_page(office, signed_in, query):
    client = signed_in("viewer")
    for address in ("/ledger/", "/customers/", "/audit/", f"/imbalances/{office.imbalance('2021-01').pk}/"):
        assert client.get(f"{address}?{query}").status_code == 200


def test_an_export_keeps_the_filters_and_the_order(office, signed_in):
    query = {"seller": "ACME", "kind": "cashout", "option": "standard", "sort": "amount", "export": "csv"}
    rows = list(
        csv.DictReader(io.StringIO(body(signed_in("viewer").get("/ledger/", query)).decode("utf-8-sig")))
    )
    assert [(row["Flow month"], Decimal(row["Amount, $"])) for row in rows] == [
        ("2020-12", 1_536),
        ("2020-12", 5_000),
        ("2021-01", 17_500),
    ]


def test_no_pages_query_count_grows_with_its_rows(office, signed_in):
    staff, seller = signed_in("supervisor"), seller_client("ZENITH")
    zenith, customer = office.seller("ZENITH").pk, Customer.objects.get(account="ZENITH-standard").pk

    def counts(closed):
        pool, notice = office.imbalance(closed, "ZENITH"), office.pool("2021-03", "ZENITH")
        line = pool.lines.get(kind="rollover")
        shared = [
            f"/imbalances/{pool.pk}/",
            f"/ledger/{line.pk}/",
            f"/adcq/{notice.pk}/",
            f"/customers/{customer}/",
            "/documents/",
        ]
        pages = [(seller, str(link)) for items in PORTAL.values() for _, link, _ in items] + [
            (seller, f"/portal{a}") for a in shared
        ]
        others = [f"/sellers/{zenith}/{tab}" for tab in ("", "rollover/", "storage/", "access/")]
        others += [
            f"/closes/{closed}/",
            f"/closes/{closed}/journal/",
            f"/closes/{pool.flow_month + 1}/",
            "/notices/2021-03/",
            "/notices/2021-04/",
        ]
        others += [
            "/allocations/customers/",
            "/plan-years/2020/profiles/",
            "/plan-years/2020/storage/",
            "/deliveries/2021-03/",
        ]
        others += [
            f"/admin/{name}/"
            for name in (
                "sellers/bill",
                "sellers/enrollment",
                "sellers/profile",
                "balancing/member",
                "balancing/ledgerline",
                "balancing/poolnotice",
                "balancing/question",
                "storage/storageplan",
            )
        ]
        pages += [
            (staff, address)
            for address in (
                *NAVIGATION,
                *shared,
                *others,
                *(f"/api/v1/{n}" for n in ("notices", "ledger", "statements", "customers")),
            )
        ]
        by_address = []
        for client, address in pages:
            assert client.get(address, follow=True).status_code == 200  # so that previews are cached
            with CaptureQueriesContext(connection) as queries:
                client.get(address, follow=True)
            by_address.append((address, len(queries)))
        return by_address

    few = counts("2021-01")
    for number in range(9):
        code, option = (
            ("ZENITH", f"NEW{number}")[number % 2],
            ("standard", "wbs", "functional_storage")[number % 3],
        )
        office.customer(f"N{number}", base=50, heat=1, seller=code, option=option, start="2021-02")
        office.bill(f"N{number}", "2021-02", ccf=9_000)
    office.bill("ZENITH-standard", "2021-02", ccf=300_000)
    office.notice("2021-03", reissue="More customers")
    office.close("2021-02")
    for line in LedgerLine.objects.filter(close_month="2021-02"):
        questions.ask(line, "Why?", by="someone")
    many = counts("2021-02")
    assert [(before, after) for before, after in zip(few, many, strict=True) if after[1] > before[1]] == []

"""Total rows and filters, on every table; the overview's sums; and the totals report."""

import csv
import io
import re
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import get_resolver, reverse

from balancing import fee_totals
from balancing.models import CustomerFee, Document, Imbalance, LedgerLine, PoolNotice
from balancing.verify import records
from sellers.models import Customer, Seller
from sellers.web.tables import Figure, Listing, Table, Total
from tests.books import command, report
from tests.office import body, seller_client, text
from tests.tampering import tamper, unguarded

NO_AMOUNT = re.compile(r" per |Ccf a bill|Opening|Closing|'s balance|^Balance, \$$|Version|%")
MONTH_COLUMNS = {"month", "close_month", "flow_month", "date", "end"}


def every_table(base=Table):
    get_resolver().url_patterns  # noqa: B018 (imports every page)
    for table in base.__subclasses__():
        if not table.__module__.startswith("tests"):
            yield table
            yield from every_table(table)


def figures_of(table):
    return {name: column for name, column in table.base_columns.items() if isinstance(column, Figure)}


def has_totals(table):
    return any(column.total is not Total.NONE for column in figures_of(table).values())


def figure(cell):
    return Decimal(cell.replace(",", "").replace("−", "-"))


def listing_at(client, address, name="listing", **query):
    return client.get(address, query).context[name]


def test_no_table_sums_a_rate_or_a_running_balance_or_daily_quantities_of_several_months():
    for table in every_table():
        for name, column in figures_of(table).items():
            is_one_balance_a_row = "code" in table.base_columns and name == "balance"
            if NO_AMOUNT.search(column.verbose_name) and not is_one_balance_a_row:
                assert column.total is Total.NONE, (table, name)
            elif "ADCQ" in column.verbose_name.removeprefix("Above the ADCQ") and MONTH_COLUMNS & {
                *table.base_columns
            } - {"date"}:
                assert column.total is Total.IN_ONE_MONTH, (table, name)


def test_every_table_of_amounts_adds_up_its_export_and_has_a_filter(office, signed_in):
    acme, staff, portal = Seller.objects.get(code="ACME"), signed_in("viewer"), seller_client("ZENITH")
    pool = Imbalance.objects.filter(seller=acme, option="functional_storage").last()
    mover = Customer.objects.get(account="MOVER").pk
    lists = "overview sellers notices closes ledger fees imbalances documents allocations outlook"
    addresses = [
        *(reverse(name) for name in (*lists.split(), "customer-allocations")),
        *(reverse(name, args=[acme.pk]) for name in ("storage", "account")),
        reverse("journal", args=["2021-01"]),
        reverse("deliveries", args=["2021-01"], query={"seller": "ACME"}),
        reverse("storage-plans", args=[2020]),
        reverse("adcq", args=[PoolNotice.objects.filter(option="wbs").first().pk]),
        reverse("imbalance", args=[pool.pk]),
        reverse("customer", args=[mover]),
        reverse("pool-bills", args=["2021-01", acme.pk, "standard", "2021-01"]),
        reverse("outside-service", args=["2021-01", "2021-02"]),
    ]
    in_portal = [reverse(f"portal:{name}") for name in ("rollover", "ledger", "notices", "account")]
    in_portal.append(reverse("portal:customer", args=[mover]))
    seen = set()
    for client, address in [*((staff, each) for each in addresses), *((portal, each) for each in in_portal)]:
        response = client.get(address)
        for listing in (each for each in response.context[0].flatten().values() if isinstance(each, Listing)):
            table = type(listing.table)
            if not has_totals(table):
                continue
            seen.update(table.__mro__)
            assert listing.forms or table.choices, table
            is_of_one_month = table.__name__ == "DeliveryTable"
            if MONTH_COLUMNS & set(table.base_columns) and not (
                is_of_one_month or "pool-bills" in str(response.resolver_match.url_name)
            ):
                assert {"year", "from", "to"} <= set(listing.table_filter.fields), table
            sheet = listing.sheet()
            rows = [dict(zip(sheet.columns, row, strict=True)) for row in sheet.rows]
            assert listing.totals or not rows or not listing.sums.is_one_month, table
            for name, column in figures_of(table).items():
                cells = [cell for row in rows if (cell := row.get(column.verbose_name)) is not None]
                if column.total is Total.SUM and cells:
                    rounding = Decimal("0.5") if type(column).__name__ == "WholeDth" else 0
                    assert abs(figure(listing.totals[name]) - sum(cells)) <= rounding, (table, name)
    unlinked = {"UnlinkedMemberTable"}  # the same columns as MemberTable
    assert {table.__name__ for table in every_table() if has_totals(table) and table not in seen} == unlinked


def test_the_total_is_of_all_pages_and_stays_out_of_the_export(office, signed_in):
    client, lines = signed_in("viewer"), LedgerLine.objects.all()
    listing = listing_at(client, "/ledger/")
    listing.per_page = 2
    listing.paginate()
    del listing.sums, listing.totals
    assert (len(listing.page), figure(listing.totals["amount"])) == (2, sum(line.amount for line in lines))
    assert "rate" not in {name for name, total in listing.totals.items() if total}
    exported = body(client.get("/ledger/", {"export": "csv"})).decode()
    assert len(list(csv.DictReader(io.StringIO(exported)))) == len(lines)


@pytest.mark.parametrize(
    ("query", "months"),
    [
        ({"year": "2020"}, "2020-12"),
        ({"from": "Feb 2021"}, "2021-02 2021-03"),
        ({"to": "1/2021"}, "2020-12 2021-01"),
        ({"year": "2021", "to": "2021-02"}, "2021-01 2021-02"),
        ({"month": "2021-02"}, "2021-02"),
    ],
)
def test_a_table_takes_a_year_a_range_or_the_month_of_a_link(office, signed_in, query, months):
    listing = listing_at(signed_in("viewer"), "/notices/", **query)
    assert {str(row.record.month) for row in listing.page} == set(months.split())
    assert bool(listing.totals.get("adcq")) == (" " not in months)


def test_a_period_that_makes_no_sense_shows_why_and_no_rows(office, signed_in):
    client, account = signed_in("viewer"), reverse("storage", args=[Seller.objects.first().pk])
    for address in ("/", "/ledger/", account):
        for query, cause in (
            ({"from": "2021-02", "to": "2021-01"}, "Swap the two months"),
            ({"year": "2020", "from": "2021-01"}, "not in 2020"),
            ({"year": "21"}, "greater than or equal to"),
        ):
            response = client.get(address, query)
            assert cause in text(response)
            assert not response.context["listing"].page


def test_lists_are_narrowed_by_month_and_by_choice_and_keep_the_rest_of_the_address(office, signed_in):
    client = signed_in("viewer")
    journal = listing_at(client, "/closes/2021-01/journal/", party="ZENITH", to="2020-12", batch="1")
    assert {(row.record.party, str(row.record.flow_month)) for row in journal.page} == {("ZENITH", "2020-12")}
    assert (journal.totals["debit"], journal.totals["credit"]) == ("25.00", "25.00")
    assert journal.unfiltered_address == "/closes/2021-01/journal/?batch=1"
    year = listing_at(client, "/deliveries/2020-12/", year="2021", seller="ACME")
    assert [str(row.record["month"]) for row in year.page] == ["2021-03", "2021-02", "2021-01"]
    assert (year.totals["confirmed_days"], year.totals["adcq"]) == ("1", "")


def test_a_superseded_statement_is_listed_and_not_added(office, signed_in):
    office.bill("ACME-standard", "2021-01", ccf=350_000)
    command("close", "2021-01", "--revise", "A rebill")
    listing = listing_at(signed_in("viewer"), "/closes/2021-01/", "documents")
    assert len(listing.page) == Document.objects.filter(close__month="2021-01").count() > 2
    posted = LedgerLine.objects.filter(close_month="2021-01")
    assert figure(listing.totals["amount"]) == sum(line.amount for line in posted)
    assert sum(each.amount for each in fee_totals.stored()) == sum(
        fee.amount for fee in CustomerFee.objects.all()
    )


def test_fees_are_totalled_from_the_closes_without_adding_them_up(office, signed_in):
    client = signed_in("viewer")
    for query, lookups in (
        ({}, {}),
        ({"year": "2021"}, {"close_month": "2021-01"}),
        ({"flow_month": "2020-12", "kind": "balancing_fee"}, {"flow_month": "2020-12"}),
    ):
        with CaptureQueriesContext(connection) as queries:
            totals = listing_at(client, "/fees/", **query).totals
        assert not [each for each in queries if "SUM(" in each["sql"]]
        assert figure(totals["amount"]) == sum(fee.amount for fee in CustomerFee.objects.filter(**lookups))
    own = CustomerFee.objects.filter(customer__account="MOVER")
    assert figure(listing_at(client, "/fees/", account="MOVER").totals["ccf"]) == sum(fee.ccf for fee in own)


def test_verify_holds_the_stored_fee_totals_to_the_fees(office):
    assert not list(records.fee_sums())
    with unguarded():
        tamper("UPDATE balancing_close SET fee_totals = '[]' WHERE month = 202101")
        [finding] = records.fee_sums()
    assert "close of 2021-01 do not add up" in finding.message


def test_the_upgrade_adds_up_the_fees_of_earlier_closes(released_books):
    assert sum(each.fees for each in fee_totals.stored()) == CustomerFee.objects.count() > 0
    assert not list(records.fee_sums())


def test_the_overview_has_the_program_by_seller_and_the_imbalance_against_the_weather(books, signed_in):
    books.customer("A1", base=100, seller="ACME")  # 10 Dth a day, so 310 in March
    books.notice("2021-03")
    books.bill("A1", "2021-03", ccf=4_000)
    books.close("2021-03")
    response = signed_in("viewer").get("/")
    [row], [month] = (each.record for each in response.context["listing"].page), response.context["months"]
    assert (row.customers, row.used, row.imbalance, row.share) == (1, 400, 90, Decimal("22.5"))
    assert (row.billed, row.balance, response.context["owed_by_sellers"]) == (450, 450, 450)
    assert (str(month.month), month.share) == ("2021-03", Decimal("22.5"))
    assert response.context["listing"].totals["share"] == "22.5"
    assert "No month of those is closed" in text(signed_in("clerk").get("/", {"year": "2020"}))


def test_the_totals_report_adds_up_the_ledger_by_seller_and_kind_over_the_range(office):
    for flags in ([], ["--month", "2020-12"], ["--from", "2021-01"], ["--to", "2021-01", "--seller", "ACME"]):
        expected = {}
        for line in report("ledger", *flags):
            dth, amount = expected.get(key := (line["seller"], line["kind"]), (0, 0))
            expected[key] = dth + Decimal(line["dth"]), amount + Decimal(line["amount"])
        rows = report("totals", *flags)
        assert list(rows[0]) == ["seller", "kind", "dth", "amount"]
        given = [
            ((row["seller"], row["kind"]), (Decimal(row["dth"]), Decimal(row["amount"]))) for row in rows
        ]
        assert given == sorted(expected.items())

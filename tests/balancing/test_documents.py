"""Notices and statements. In the office, ACME's customers burn 34,500 Dth each in January against 31,000."""

import io
import zipfile
from decimal import Decimal

import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from balancing.accounts.journal import journal
from balancing.closing import adjustments
from balancing.documents import files
from balancing.models import AccountCode, Document, Utility
from sellers.models import Customer, Seller
from sellers.month import Month
from tests.books import Books
from tests.office import body, text

JANUARY = Month(2021, 1)


def document(kind, seller="ACME", month=JANUARY):
    return Document.objects.filter(kind=kind, seller__code=seller, month=month).last()


def pdf_text(of):
    pages = PdfReader(io.BytesIO(files.draw(of, "pdf"))).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def sheets(of):
    book = CalamineWorkbook.from_filelike(io.BytesIO(files.draw(of, "xlsx")))
    cells = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    return {name: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]] for name, rows in cells.items()}


def summed(rows, column, **where):
    chosen = [
        row for row in rows if all(row[name.replace("_", " ")] == value for name, value in where.items())
    ]
    return sum(Decimal(str(row[column] or 0)) for row in chosen)


def test_a_statement_says_who_owes_whom(office):
    # Three pools are each 3,500 Dth short at $5; WBS gas is 250 × 31 Dth at $6; the mover's December bills
    # (2,345 + 3,827 Ccf, against 3,100 planned) true up 307.2 Dth at $5; and $25 was credited by hand.
    # The storage pool's ADCQ is rounded, which leaves it a few Dth over or under.
    storage = office.imbalance("2021-01", option="functional_storage").dth
    assert abs(storage - 3_500) <= Decimal("15.5")
    amount = 2 * 17_500 + round(storage * 5, 2) + 46_500 + 1_536 - 25
    statement = document("statement")
    assert statement.amount == amount
    said = pdf_text(statement)
    assert f"Acme Energy owes the Company ${amount:,.2f}." in said
    assert "Made-up Gas" in said
    assert "Agreed with ACME" in said
    assert "Deliveries are confirmed for 1 of 31 days" in said


def test_a_statements_files_use_the_pages_words_and_a_minus_that_the_font_has(office):
    statement = document("statement")
    assert {"Cash-out", "Manual adjustment"} <= {row["Kind"] for row in sheets(statement)["Statement"]}
    assert "Manual adjustments –$25.00" in pdf_text(statement)


def test_documents_are_numbered_without_gaps(office):
    numbers = list(Document.objects.order_by("kind", "id").values_list("number", flat=True))
    assert numbers == [f"N-{n:06}" for n in range(1, 9)] + [f"S-{n:06}" for n in range(1, 5)]


def test_the_notice_gives_all_five_functional_storage_items(office):
    said = pdf_text(document("notice"))
    for item in (
        "MAX ADCQ, to be obtained by the Seller",
        "FASC",
        "Gas in storage that the Seller must purchase",
    ):
        assert item in said
    assert "DTRS per Dth $0.2000 DTRP per Dth $0.5000" in said
    assert "WBS gas to buy from the Company in January 2021 7,750.0000" in said


def test_a_notice_uses_its_own_eras_words(installed):
    books = Books().open("2001-04", "2001-05")
    books.customer("A1", base=100, seller="ACME")
    books.notice("2001-04")
    said = pdf_text(document("notice", month=Month(2001, 4)))
    assert "Balancing Rollover" in said
    assert "capacity released to the Seller" in said


def test_the_customer_detail_adds_up_to_the_statement(books):
    books.rates("2021-01", factor_of_adjustment="1.0178", conversion_factor="1.0331")
    for number in range(7):
        books.customer(f"00{number}", base=10, seller="ACME")
        books.bill(f"00{number}", "2020-12-20", "2021-01-18", ccf=101 + number)
    books.settle("2021-01")
    workbook = sheets(document("statement"))
    [pool], customers = workbook["Imbalances"], workbook["Customers"]
    assert [row["Account"] for row in customers[:7]] == [f"00{number}" for number in range(7)]
    for column in ("Billed Ccf", "Billed, Dth", "Unbilled days", "Unbilled, Dth"):
        assert summed(customers, column) == summed([pool], column) != 0
    taken = summed(customers, "Billed, Dth") + summed(customers, "Unbilled, Dth")
    assert taken - summed([pool], "Base ADCQ") * 31 == summed(workbook["Statement"], "Dth")
    assert summed(workbook["Statement"], "Amount, $") == document("statement").amount


def test_a_notices_customers_add_up_to_it(office):
    workbook = sheets(document("notice", "ZENITH"))
    assert summed(workbook["Customers"], "DCQ, Dth a day", Option="Standard") == 1_010
    assert summed(workbook["Notice"], "Base ADCQ", Option="Standard") == 1_010


def test_an_issued_document_never_changes(office):
    statement = document("statement")
    before = files.draw(statement, "pdf"), sheets(statement)
    Utility(id=1, name="Renamed Gas").save()
    office.put(Seller(code="ACME", name="Renamed Energy"))
    customer = Customer.objects.get(account="ACME-wbs")
    customer.name = "Renamed"
    office.put(customer)
    office.bill("ACME-wbs", "2021-01", ccf=1)
    office.close("2021-02")
    statement.refresh_from_db()
    assert (files.draw(statement, "pdf"), sheets(statement)) == before


def test_a_reissue_tells_a_seller_that_it_no_longer_delivers(books):
    books.customer("A1", base=100, seller="ACME")
    books.notice("2021-01")
    books.enroll("A1", "2021-01", "ZENITH")
    books.notice("2021-01", reissue="Wrong Seller")
    said = pdf_text(document("notice"))
    assert "Deliver 0 Dth" in said
    assert "This supersedes notice N-000001 for the whole month. Reason: Wrong Seller" in said


@pytest.mark.parametrize("typed", ["<b>R&D</b> <img src='x'/>", "=1+1", "A long reason. " * 130])
def test_users_text_stays_text(books, signed_in, typed):
    books.customer("A1", base=100, seller="ACME")
    books.put(Seller(code="ACME", name=typed[:200].strip()))
    books.notice("2021-01")
    adjustments.adjust(
        books.seller("ACME"), "standard", JANUARY, amount=Decimal(1), dth=Decimal(0), reason=typed, by="x"
    )
    books.close("2021-01")
    statement = document("statement")
    assert typed[:60].strip() in pdf_text(statement)
    assert sheets(statement)["Statement"][0]["Reason"].strip() == typed.strip()
    assert typed.strip() in text(signed_in("viewer").get(f"/documents/{statement.number}/"))


def test_a_months_documents_come_in_one_download(office, signed_in):
    archive = zipfile.ZipFile(io.BytesIO(body(signed_in("viewer").get("/months/2021-01/documents.zip"))))
    stems = [
        "notice-ACME-N-000003",
        "notice-ZENITH-N-000004",
        "statement-ACME-S-000003",
        "statement-ZENITH-S-000004",
    ]
    assert archive.namelist() == [f"2021-01-{stem}.{format}" for stem in stems for format in ("pdf", "xlsx")]


def test_the_journal_balances_and_uses_the_account_codes(office):
    AccountCode.objects.create(kind="wbs_purchase", code="4810")
    lines = journal(JANUARY, todays_codes=True)
    assert sum(line.debit or 0 for line in lines) == sum(line.credit or 0 for line in lines)
    entries = [(line.account, line.debit, line.credit) for line in lines if line.party == "ACME"]
    assert ("4810", None, 46_500) in entries
    assert ("Manual adjustment", 25, None) in entries
    owed = sum(
        (debit or 0) - (credit or 0) for account, debit, credit in entries if account == "Sellers receivable"
    )
    assert owed == document("statement").amount
    # Two Standard customers burn 345,000 − 7,000 × 31 Ccf above their summer's, and the mover 11,110 − 4,100.
    assert ("Customers receivable", Decimal("2630.10")) in [(line.account, line.debit) for line in lines]

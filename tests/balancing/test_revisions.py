"""Revising the latest close. A cash-out costs $5 a Dth, and ten Ccf make one Dth."""

import io
from decimal import Decimal as D

import pytest
from django.core.management.base import CommandError
from pypdf import PdfReader

from balancing.accounts.journal import journal
from balancing.closing import adjustments
from balancing.closing.approval import HeldForApproval
from balancing.documents import files, workbook
from balancing.drafts.scope import CLOSE, NotReady
from balancing.explain.fees import fee_bills
from balancing.forecasts.whatif import what_if
from balancing.models import Close, CustomerFee, Document, LedgerLine, Price, Sending, Utility, Waiver
from balancing.verify import verify
from sellers.exact import gas
from sellers.files import load_file, reversal
from sellers.models import Upload
from sellers.month import Month
from sellers.rules import bills
from tests.books import Books, command, report
from tests.office import seller_client, text
from tests.snapshots import once

JANUARY = Month(2021, 1)


def _closed_on_a_misread():
    books = Books()
    books.rates("2020-04", balancing_fee="0.01")
    books.customer("A1", base=1_000, seller="ACME")
    books.customer("B1", base=1_000, seller="BOLT")
    books.notice("2021-01")
    books.bill("A1", "2021-01", ccf=320_000)
    books.bill("B1", "2021-01", ccf=30_000)
    books.close("2021-01")


@pytest.fixture
def misread(books):
    """ACME was to deliver 3,100 Dth. Its customer's 32,000 Ccf were read as 320,000: $144,500 for $500."""
    once(_closed_on_a_misread)
    books.bill("A1", "2021-01", ccf=32_000)
    return books


def statements():
    rows = Document.objects.with_status().filter(kind="statement").order_by("id")
    return list(rows.values_list("number", "seller__code", "amount", "status"))


def printed(number):
    pdf = files.draw(Document.objects.get(number=number), "pdf")
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())


def test_a_revision_posts_the_difference_and_supersedes_only_the_statements_that_change(misread):
    assert "as version 2" in command("close", "2021-01", "--revise", "A misread meter")
    assert misread.ledger(seller__code="ACME") == [
        ("2021-01", "ACME", "cashout", 28_900, 144_500),
        ("2021-01", "ACME", "cashout", -28_800, -144_000),
    ]
    assert statements() == [
        ("S-000001", "ACME", 144_500, "superseded"),
        ("S-000002", "BOLT", -500, "current"),
        ("S-000003", "ACME", 500, "current"),
    ]
    page = printed("S-000003")
    assert "This supersedes statement S-000001, which no longer applies. Reason: A misread meter." in page
    assert "Cash-out Standard 2021-01 100.0000 $5.0000 $500.00" in page
    assert verify().differences == []


def test_the_first_batch_and_its_documents_never_change(misread):
    def first_batch():
        old = Document.objects.get(number="S-000001")
        sheets = [list(sheet.rows) for sheet in workbook.sheets(old)]
        return journal(JANUARY), report("customer-fees", "--batch", 1), printed(old.number), sheets

    before = first_batch()
    misread.close("2021-01", revise="A misread meter")
    assert first_batch() == before
    assert [(line.entry, line.party, line.debit) for line in journal(JANUARY, 2) if line.debit] == [
        ("J-202101-2-0001", "ACME", 144_000),
        ("J-202101-2-0002", "Customers", 2_880),
    ]
    [fee] = report("customer-fees", "--month", "2021-01", "--batch", 2)
    assert (fee["account"], D(fee["ccf"]), D(fee["amount"])) == ("A1", -288_000, -2_880)
    stood_on = [fee_bills(each)[0].bill.ccf for each in CustomerFee.objects.order_by("batch")]
    assert stood_on == [320_000, 32_000]


def test_revising_with_nothing_to_post_says_so_and_stores_nothing(misread):
    command("close", "2021-01", "--revise", "A misread meter")
    assert "nothing to post" in command("close", "2021-01", "--revise", "Again")
    assert "nothing to post" in command("close", "2021-01", "--revise", "Again", "--from", "2021-01")
    assert Close.objects.count() == 2


def test_a_revision_that_arrives_twice_acts_once_even_if_facts_changed_between(misread):
    misread.close("2021-01", revise="A misread meter", replaces=1)
    misread.bill("A1", "2021-01", ccf=33_000)
    assert "already revised" in misread.close("2021-01", revise="A misread meter", replaces=1)
    assert statements()[-1][2] == 500


def test_only_the_latest_close_can_be_revised(misread):
    with pytest.raises(NotReady, match="2021-02 is not closed"):
        misread.close("2021-02", revise="Too soon")
    misread.settle("2021-02")
    with pytest.raises(NotReady, match="Only the latest close can be revised, and that is 2021-02"):
        misread.close("2021-01", revise="Too late")
    with pytest.raises(CommandError, match="--from goes with --revise"):
        command("close", "2021-03", "--from", "2021-01")


def test_the_next_close_builds_on_the_revision(misread):
    misread.close("2021-01", revise="A misread meter")
    misread.settle("2021-02")
    misread.bill("A1", "2021-01", ccf=32_010)
    misread.settle("2021-03")
    assert misread.ledger("2021-02") == []
    assert misread.ledger("2021-03") == [("2021-01", "ACME", "cashout", 1, 5)]
    assert verify().differences == []


def test_manual_adjustments_stand_on_the_revised_statement_and_later_ones_wait(misread):
    def adjust(amount):
        seller = misread.seller("ACME")
        adjustments.adjust(
            seller, "standard", JANUARY, amount=D(amount), dth=D(0), reason="Agreed", by="boss"
        )

    adjust(70)
    misread.settle("2021-02")
    adjust(9)
    misread.bill("A1", "2021-01", ccf=31_000)
    misread.close("2021-02", revise="Another misread")
    assert statements()[-1][1:] == ("ACME", -144_500 + 70, "current")


def test_a_revision_works_out_its_own_buyout_again_and_leaves_earlier_ones(books):
    books.elect("ACME", "rollover")
    books.elect("ACME", "cashout", "2021-01")
    books.customer("A1", base=1_000, seller="ACME")
    books.bill("A1", "2020-12", ccf=41_000)
    books.settle("2020-12", "2021-01")  # buys out 1,000 Dth
    books.bill("A1", "2020-12", ccf=36_000)
    books.settle("2021-02")  # and then sells 500 back
    books.bill("A1", "2020-12", ccf=41_000)
    books.close("2021-02", revise="The rebill was wrong")
    assert books.ledger(kind="rollover_buyout") == [
        ("2021-01", "ACME", "rollover_buyout", 1_000, 5_000),
        ("2021-02", "ACME", "rollover_buyout", -500, -2_500),
        ("2021-02", "ACME", "rollover_buyout", 500, 2_500),
    ]
    assert verify().differences == []
    replayed = what_if(books.seller("ACME").pk, 2020)
    assert replayed.what_if == replayed.actual


def test_a_tenfold_file_is_reversed_and_the_next_notice_repays_no_false_balance(books, tmp_path):
    books.elect("BOLT", "rollover")
    books.customer("A1", base=1_000, seller="ACME")
    books.customer("B1", base=500, heat=50, seller="BOLT")
    books.notice("2021-02")

    def load(scale):
        usage = tmp_path / f"usage-{scale}.csv"
        rows = [f"A1,2021-02-01,2021-03-01,{29_000 * scale}", f"B1,2021-02-01,2021-03-01,{56_000 * scale}"]
        usage.write_text("\n".join(["account,start,end,ccf", *rows]))
        load_file("usage", usage, by="clerk")

    load(10)
    books.close("2021-02")
    reversal.reverse(Upload.objects.get(), by="clerk", reason="Tenfold")
    load(1)
    books.close("2021-02", revise="The file was ten times too large")
    books.notice("2021-03")
    assert dict(Document.objects.statements().values_list("seller__code", "amount")) == {
        "ACME": 500,
        "BOLT": 0,
    }
    assert books.pool("2021-03", "BOLT").adjustment == 0
    assert verify().differences == []


def test_working_out_afresh_is_the_remedy_when_the_ledger_is_not_what_is_due(books, monkeypatch):
    books.customer("A1", base=1_000, seller="ACME")
    books.bill("A1", "2020-12-17", "2021-01-16", ccf=30_000)
    with monkeypatch.context() as faulty:
        faulty.setattr(bills, "part", lambda month: gas("ccf"))
        books.settle("2020-12", "2021-01")
    assert verify().differences
    command("close", "2021-01", "--revise", "A fault was mended", "--from", "2020-12")
    assert sum(amount for *_, amount in books.ledger()) == 0
    assert verify().differences == []


def test_a_revision_needs_the_same_approval_as_a_close(misread, signed_in, run_jobs):
    Utility(id=1, closes_need_approval=True).save()
    with pytest.raises(HeldForApproval):
        misread.close("2021-01", revise="A misread meter", by="first")
    assert Close.objects.count() == 1
    client = signed_in("supervisor", "second")
    page = client.get("/closes/2021-01/revise/")
    assert "first asked for approval" in text(page)
    digest = page.context["preview"].digest
    client.post(
        "/closes/2021-01/revise/", {"digest": digest, "replaces": 1, "reason": "Mine", "approve": "yes"}
    )
    run_jobs()
    revised = Close.objects.get(version=2)
    assert (revised.by, revised.approved_by, revised.reason) == ("first", "second", "A misread meter")


def test_asking_again_for_a_held_close_keeps_its_waiver(books, signed_in, run_jobs):
    Utility(id=1, closes_need_approval=True).save()
    books.customer("A1", base=1_000, seller="ACME")
    books.notice("2021-01")
    books.bill("A1", "2021-01", ccf=32_000)
    books.withdraw(Price, date__range=("2021-01-10", "2021-01-14"))
    with pytest.raises(HeldForApproval):
        books.close("2021-01", waiver="A strike", by="boss")
    books.bill("A1", "2021-01", ccf=33_000)
    digest = books.draft(CLOSE, "2021-01").digest
    signed_in("clerk").post("/closes/2021-01/", {"digest": digest})
    run_jobs()
    signed_in("supervisor").post("/closes/2021-01/", {"digest": digest, "approve": "yes"})
    run_jobs()
    assert books.ledger() == [("2021-01", "ACME", "cashout", 200, 1_000)]
    assert Waiver.objects.values_list("reason", "by").get() == ("A strike", "boss")


def test_the_overview_says_what_a_waiting_correction_is_worth_and_offers_the_revision(
    misread, signed_in, run_jobs
):
    client = signed_in("supervisor")
    assert "Revising the close of January 2021 now would credit Sellers $144,000.00" in text(client.get("/"))
    page = client.get("/closes/2021-01/revise/")
    assert "Acme Energy $144,500.00 −$144,000.00 $500.00" in text(page)
    digest = page.context["preview"].digest
    client.post("/closes/2021-01/revise/", {"digest": digest, "replaces": 1, "reason": "A misread meter"})
    run_jobs()
    assert "Revising the close" not in text(client.get("/"))
    assert "Net, all Sellers $0.00" in text(client.get("/closes/2021-01/"))
    line = LedgerLine.objects.get(batch=2)
    assert "Billed, Ccf 320,000.0000 32,000.0000" in text(client.get(f"/ledger/{line.pk}/"))


def test_first_bills_for_unbilled_days_are_not_called_corrections(books, signed_in):
    books.customer("A1", base=1_000, seller="ACME")
    books.settle("2021-01")
    books.bill("A1", "2021-01", ccf=32_000)
    assert "Revising the close" not in text(signed_in("viewer").get("/"))


def test_a_seller_sees_which_statement_counts_and_is_mailed_the_new_one(misread, settings):
    settings.MAIL_IS_SET_UP = True
    old = Document.objects.get(number="S-000001")
    Sending.objects.create(document=old, to="gas@example.com", by="clerk")
    misread.close("2021-01", revise="A misread meter")
    assert list(Sending.objects.order_by("id").values_list("document__number", flat=True)) == [
        "S-000001",
        "S-000003",
    ]
    assert not old.sendings.filter(state="waiting").exists()

    client = seller_client("ACME")
    page = text(client.get("/portal/documents/S-000001/"))
    assert "This statement was superseded, and no longer applies. See S-000003" in page
    listed = client.get("/api/v1/statements").json()["items"]
    assert [(each["status"], each["supersedes"], each["superseded_by"]) for each in listed] == [
        ("superseded", None, "S-000003"),
        ("current", "S-000001", None),
    ]
    for each in listed:
        lines = client.get(f"/api/v1/statements/{each['number']}").json()["lines"]
        assert sum(D(line["amount"]) for line in lines) == D(each["amount"])

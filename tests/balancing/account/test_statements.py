"""Balances, and what statements and journals say of them."""

import io
from datetime import date

from django.urls import reverse
from python_calamine import CalamineWorkbook

from balancing.accounts import money
from balancing.accounts.journal import journal
from balancing.documents import files
from balancing.models import AccountCode, Document, Utility
from balancing.notices.withdraw import withdraw
from balancing.unattended import account_alerts
from sellers.models import Seller
from sellers.month import Month
from tests.balancing.account.conftest import Story
from tests.balancing.test_documents import pdf_text
from tests.books import report
from tests.office import seller_client, text

JANUARY = Month(2021, 1)


def workbook(document):
    book = CalamineWorkbook.from_filelike(io.BytesIO(files.draw(document, "xlsx")))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def carried(document):
    return [tuple(row["cells"]) for row in document.content["sections"][0]["rows"]]


def balances(*flags):
    return [list(row.values()) for row in report("balances", *flags)]


def test_a_statement_is_overdue_from_the_day_after_the_due_date_that_it_printed(story):
    Utility(id=1, days_to_pay=5).save()
    assert "Amount due: $1,000.00, by 2021-02-25." in pdf_text(Document.objects.get(number="S-000001"))
    assert [story.account(day).overdue for day in ("2021-02-25", "2021-02-26")] == [0, 1_000]
    assert story.statement("2021-02", 10, on="2021-03-05").due_on == date(2021, 3, 10)


def test_a_statement_carries_the_account_forward_and_says_how_to_pay(story, signed_in):
    Utility(id=1, contact="Ask <us>", payment_instructions="=Made-up Bank\nAccount 0").save()
    story.pay("1042", 400, "2021-02-10")
    february = story.statement("2021-02", 250, on="2021-03-05")
    assert carried(february) == [
        ("Previous balance, on statement S-000001", "$1,000.00"),
        ("Payment by the Seller (1042), 2021-02-10", "−$400.00"),
        ("This statement", "$250.00"),
        ("Amount due", "$850.00"),
    ]
    for said in (pdf_text(february), text(signed_in("viewer").get(reverse("document", args=["S-000002"])))):
        assert "Amount due: $850.00, of which $600.00 is overdue." in said
        assert "$250.00. That is for this statement alone" in said
        assert "2021-02-25, overdue $600.00 This statement 2021-03-25 $250.00" in said
        assert "How to pay =Made-up Bank Account 0 Questions Ask <us>" in said
    name, rows = next(iter(workbook(february).items()))
    assert (name, rows[0][0]) == ("Summary", "The Company: Statement for February 2021")
    amounts = {row[0]: row[-1] for row in rows}
    assert [amounts[each] for each in ("Cash-out", "Total of this statement", "Amount due")] == [
        250,
        250,
        850,
    ]
    assert "=Made-up Bank" in amounts


def test_a_corrected_payment_shows_on_the_next_statement_and_alters_no_issued_one(story):
    payment = story.pay("1042", 400, "2021-02-10")
    february = story.statement("2021-02", 250, on="2021-03-05")
    before = files.draw(february, "pdf"), workbook(february)
    payment.amount = 40
    payment.save()
    Utility(id=1, contact="Someone else").save()
    march = story.statement("2021-03", -2_000, on="2021-04-05")
    assert carried(march) == [
        ("Previous balance, on statement S-000002", "$850.00"),
        ("Taken back: Payment by the Seller (1042), 2021-02-10", "$400.00"),
        ("Payment by the Seller (1042), 2021-02-10", "−$40.00"),
        ("This statement", "−$2,000.00"),
        ("Amount due to the Seller", "−$790.00"),
    ]
    assert march.content["due"] == "Amount due to the Seller: $790.00, by 2021-04-25."
    february.refresh_from_db()
    assert (files.draw(february, "pdf"), workbook(february)) == before


def test_a_revised_statement_asks_anew_only_for_its_increase(story):
    story.pay("1042", 400, "2021-02-10")
    revised = story.revise("2021-01", 1_300, on="2021-02-20")
    assert [amount for _, amount in carried(revised)] == [
        "$1,000.00",
        "−$400.00",
        "−$1,000.00",
        "$1,300.00",
        "$900.00",
    ]
    assert [story.account(day).overdue for day in ("2021-02-26", "2021-03-12", "2021-03-13")] == [
        600,
        600,
        900,
    ]
    [when] = [each for each in revised.content["sections"] if each["heading"] == "When it is due"]
    assert [each["cells"] for each in when["rows"]] == [
        ["This statement, with the due date of S-000001", "2021-02-25", "$600.00"],
        ["This statement", "2021-03-12", "$300.00"],
    ]
    assert [entry.balance for entry in story.account().entries()] == [1_000, 600, -400, 900]
    assert carried(story.statement("2021-02", 5, on="2021-03-05"))[0][1] == "$900.00"


def test_the_list_report_portal_and_api_give_the_balance_and_not_the_last_statement(story, signed_in):
    story.statement("2021-02", -300, on="2021-03-05")
    story.pay("1042", 100, "2021-03-06")
    story.pay("9", 45, "2021-03-06", seller="ZENITH")
    assert balances() == [["ACME", "700", "100", "600", "600"], ["ZENITH", "0", "45", "-45", "0"]]
    assert balances("--to", "2021-02", "--seller", "ACME") == [["ACME", "1000", "0", "1000", "1000"]]
    assert balances("--month", "2021-03", "--seller", "ACME") == [["ACME", "-300", "100", "600", "600"]]
    listed = text(signed_in("viewer").get(reverse("sellers")))
    assert "600.00 Seller owes 600.00" in listed
    assert "Sellers owe the Company $600.00 The Company owes Sellers $45.00" in listed
    assert "555.00 Seller owes 600.00 555 0.00" in listed

    acme = seller_client("ACME")
    assert "Acme Energy owes the Company $600.00. $600.00 overdue" in text(
        acme.get(reverse("portal:account"))
    )
    [balance] = acme.get("/api/v1/balances").json()["items"]
    assert (balance["seller"], balance["balance"]) == ("ACME", "600.00")
    assert balance["open_amounts"] == [{"statement": "S-000001", "due_on": "2021-02-25", "amount": "600.00"}]
    assert [each["reference"] for each in acme.get("/api/v1/payments?month=2021-03").json()["items"]] == [
        "1042"
    ]


def test_the_api_shows_a_seller_no_other_sellers_money(office):
    acme = seller_client("ACME")
    for name in ("balances", "payments", "security"):
        assert [each["seller"] for each in acme.get(f"/api/v1/{name}").json()["items"]] == ["ACME"]
        assert acme.get(f"/api/v1/{name}?seller=ZENITH").json()["items"] == []


def test_moving_the_start_of_accounts_is_shown_on_the_next_statement(story):
    Utility(id=1, accounts_from=JANUARY + 1).save()
    assert story.account().balance == 0
    rows = carried(story.statement("2021-02", 250, on="2021-03-05"))
    assert [amount for _, amount in rows] == ["$1,000.00", "$0.00", "−$1,000.00", "$250.00", "$250.00"]


def test_a_revision_from_before_accounts_begin_says_that_it_is_settled_apart(story, signed_in):
    Utility(id=1, accounts_from=JANUARY + 1).save()
    revised = story.revise("2021-01", 1_300, on="2021-02-20")
    assert "from statement S-000001: Acme Energy owes the Company $300.00" in revised.content["due"]
    said = text(signed_in("viewer").get(reverse("account", args=[revised.seller_id])))
    assert "Nothing is owed either way" in said
    assert "Statement S-000002 revised January 2021, which is before the account begins" in said


def test_accounts_begin_with_the_first_close_though_the_first_notice_was_withdrawn(books, monkeypatch):
    story = Story(monkeypatch)
    story.customer("A1", base=10_000, seller="ACME")
    story.notice("2021-03")
    withdraw(JANUARY + 2, "Too late a start", by="boss", today=JANUARY.start)
    story.statement("2021-01", 70, on="2021-02-05")
    assert story.account().balance == 70


def test_upgraded_books_owe_nothing_until_their_next_close_and_keep_their_documents(released_books):
    later = date(2099, 1, 1)
    assert Utility.current().accounts_from == Month(2021, 3)
    assert [(each.balance, each.overdue) for each in money.accounts(later).values()] == [(0, 0), (0, 0)]
    assert account_alerts.current(later) == []
    assert "Summary" not in workbook(Document.objects.filter(kind="statement").last())
    before = journal(JANUARY)
    Utility.objects.update(seller_account="Renumbered")
    assert journal(JANUARY) == before != []

    released_books.close("2021-03")
    march = Document.objects.statements().get(month="2021-03", seller__code="ACME")
    assert carried(march)[0] == ("Previous balance", "$0.00")
    assert money.account(Seller.objects.get(code="ACME"), later).balance == march.amount != 0


def test_each_batch_of_a_journal_keeps_the_codes_that_it_was_posted_with(story, signed_in):
    AccountCode.objects.create(kind="cashout", code="4810")
    Utility(id=1, seller_account="1420").save()
    story.revise("2021-01", 1_300, on="2021-02-20")
    AccountCode.objects.update(code="9999")
    assert [line.account for line in journal(JANUARY)] == ["Sellers receivable", "Cash-out"]
    assert [line.account for line in journal(JANUARY, 2)] == ["1420", "4810"]
    viewer, address = signed_in("viewer"), reverse("journal", args=[JANUARY])
    assert "codes have changed since" in text(viewer.get(address))
    assert "9999" in text(viewer.get(address, {"codes": "today"}))

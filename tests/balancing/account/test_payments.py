"""Typing, loading and correcting payments and security."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from balancing.models import Payment, Security, Utility
from balancing.verify import verify
from config.backup import facts_only
from sellers.files import load_file
from sellers.files.reversal import reverse as reverse_load
from sellers.models import Upload
from sellers.refusal import Refusal
from tests.books import report
from tests.office import text

HEAD = "seller,reference,date,amount\n"


@pytest.fixture
def load(tmp_path):
    def loaded(content, kind="payments", **options):
        (tmp_path / "file.csv").write_text(content)
        return load_file(kind, tmp_path / "file.csv", by="clerk", **options)

    return loaded


@pytest.fixture
def clerk(story, signed_in):
    return signed_in("clerk")


@pytest.fixture
def type_in(story, clerk):
    def typed(reference, amount, seller="ACME", **more):
        form = {"payer": "seller", "date": "2021-02-10", "reference": reference, "amount": amount, **more}
        return clerk.post(reverse("add-payment", args=[story.seller(seller).pk]), form, follow=True)

    return typed


def on_file():
    return list(Payment.objects.order_by("id").values_list("reference", "amount"))


def agreement(response):
    return response.content.decode().split('name="agreed" value="')[1].split('"')[0]


def test_a_double_click_records_one_payment(type_in):
    assert "owes the Company $600.00" in text(type_in("1042", "$400"))
    assert "is recorded, and counts once" in text(type_in("1042", "$400"))
    assert on_file() == [("1042", 400)]


@pytest.mark.parametrize(
    ("reference", "amount"), [("1042", 250), ("Check #01042", 400), ("chk 1042", 250), ("Wire 1042", 400)]
)
def test_a_typed_payment_neither_replaces_nor_repeats_one_on_file(type_in, reference, amount):
    type_in("1042", 400)
    assert "Payment 1042 from ACME ($400.00, 2021-02-10) is already on file" in text(
        type_in(reference, amount)
    )
    assert on_file() == [("1042", 400)]


@pytest.mark.parametrize(
    ("typed", "question"),
    [
        ({"reference": "1024", "amount": 400}, "may be the same as Payment 1042"),
        (
            {"reference": "1042", "amount": 400, "seller": "ZENITH"},
            "may be the same as Payment 1042 from ACME",
        ),
        ({"reference": "7", "amount": "600.01"}, "After it: The Company owes ACME $0.01"),
        ({"reference": "7", "amount": 600, "payer": "company"}, "ACME owes the Company $1,200.00"),
        ({"reference": "7", "amount": 5, "date": "2021-02-21"}, "is dated after today"),
    ],
)
def test_an_unlikely_payment_is_stored_only_once_it_is_confirmed(type_in, typed, question):
    type_in("1042", 400)
    asked = type_in(**typed)
    assert question in text(asked)
    assert len(on_file()) == 1
    type_in(**typed, agreed=agreement(asked))
    assert len(on_file()) == 2


@pytest.mark.parametrize("amount", ["0", "-5", "1.005", "", "1e30"])
def test_an_amount_that_is_no_payment_is_refused(type_in, amount):
    assert type_in("1042", amount).context["form"].errors["amount"]
    assert on_file() == []


def test_a_payment_is_corrected_and_withdrawn_with_its_history(story, clerk):
    def save(payment, **typed):
        form = {
            "seller": payment.seller_id,
            "payer": "seller",
            "date": "2021-02-10",
            "seen": payment.change_id,
        }
        form |= {"reference": payment.reference, "amount": payment.amount, "reason": "Misread", **typed}
        return text(clerk.post(reverse("payment", args=[payment.pk]), form, follow=True))

    first, other = story.pay("1042", 400, "2021-02-10"), story.pay("2000", 7, "2021-02-10")
    assert "owes the Company $953.00" in save(first, amount=40)
    assert "on file as you typed it" in save(first, amount=40)
    assert "Someone changed this" in save(first, amount=41)
    history = text(clerk.get(reverse("payment", args=[first.pk])))
    assert "amount, $: 400" in history
    assert "Reason: Misread" in history
    assert "already on file" in save(other, reference="#1042")
    assert "is corrected" in save(other, reference="Check 2000")
    first.refresh_from_db()
    assert "1042, 2021-02-10, $40.00: by clerk" in save(first, withdraw="")
    assert "That payment was withdrawn" in save(first, withdraw="")
    assert on_file() == [("Check 2000", 7)]


def test_a_file_counts_once_however_often_it_is_loaded_and_can_be_reversed(story, load):
    content = (
        'Seller,Check No,Date Paid,Amount ($)\nACME,1042,2/15/2021,"$1,000.00"\nACME,R-1,2/19/2021,(25)\n'
    )
    assert "Paid by Sellers: $1,000.00. Paid by the Company: $25.00." in load(content).notes
    assert load(content).already_loaded
    assert load(content, again=True).unchanged == 2
    assert on_file() == [("1042", 1_000), ("R-1", -25)]
    assert report("ledger", "--month", "2021-02") == []
    reverse_load(Upload.objects.first(), by="clerk", reason="Wrong file")
    assert on_file() == []
    assert "was withdrawn or corrected earlier" in load(content + "\n", dry_run=True).doubts[-1]
    assert verify().differences == []


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("ACME,001042,2021-02-10,400", "row 2, column reference: '001042 against 1042'"),
        ("ACME,7,2021-02-10,5\nACME,CHK 7,2021-02-11,5", "row 3, column reference: 'CHK 7 against 7'"),
        ("ACME,AB 7,2021-02-10,5\nACME,AB\u00a07,2021-02-11,5", "written another way"),
        ("ACME,7,2021-02-10,5\nACME,7,2021-02-10,6", "same key"),
        ("ACME,7,2021-02-10,0", "cannot be 0"),
        ("ACME,,2021-02-10,5", "blank"),
        ("ACME,7,2021-02-10,", "blank"),
    ],
)
def test_a_file_that_repeats_a_payment_or_lacks_a_figure_is_refused(story, load, rows, cause):
    story.pay("1042", 400, "2021-02-10")
    with pytest.raises(Refusal, match=cause):
        load(HEAD + rows)
    assert on_file() == [("1042", 400)]


def test_a_files_row_corrects_or_cancels_a_payment_and_says_so(story, load):
    story.pay("1042", 400, "2021-02-10")
    [doubt] = load(HEAD + "ACME,1042,2021-02-10,40").doubts
    assert "($40.00, 2021-02-10) takes the place of Payment 1042 from ACME ($400.00" in doubt
    renamed = load("seller,reference,date,amount,action\nACME,1042,,,cancel\nACME,CK 1042,2021-02-10,40,")
    assert renamed.doubts == []
    assert on_file() == [("CK 1042", 40)]


def test_a_script_cannot_enter_a_payment_twice_either(story):
    story.pay("1042", 400, "2021-02-10")
    with pytest.raises(Refusal, match="already on file"):
        story.pay("check 1042", 400, "2021-02-11")
    assert len(on_file()) == 1


def test_security_counts_from_its_first_day_through_its_last(story, load, clerk):
    load("seller,reference,amount,from_date,expires_on\nACME,LC-1,500,2021-02-01,2021-02-28", "security")
    address, typed = (
        reverse("add-security", args=[story.seller("ACME").pk]),
        {"amount": 70, "from_date": "2021-02-28"},
    )
    assert "already on file" in text(clerk.post(address, {**typed, "reference": "lc 001"}))
    backwards = {**typed, "reference": "D-1", "expires_on": "2021-02-27"}
    assert "expire before it is in force" in text(clerk.post(address, backwards))
    clerk.post(address, {**typed, "reference": "D-1", "form": "Deposit"})
    days = (date(2021, 1, 31), date(2021, 2, 1), date(2021, 2, 28), date(2021, 3, 1))
    assert [story.account(day).security for day in days] == [0, 500, 570, 70]


def test_live_books_begun_from_a_trial_keep_security_and_load_its_payments_again(story, load):
    load(HEAD + "ACME,1042,2021-02-10,400")
    story.secure("LC-1", 500)
    Utility(id=1, accounts_from="2021-06").save()
    facts_only.leave_out_books(by="boss", source="trial.zip")
    assert (on_file(), Security.objects.count()) == ([], 1)
    story.settle("2021-01")
    assert load(HEAD + "ACME,1042,2021-02-10,400").new == 1
    assert story.account().balance == Decimal(600)

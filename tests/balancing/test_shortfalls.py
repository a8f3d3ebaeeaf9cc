"""Delivery shortfalls. The ADCQ is 1,000 Dth a day; gas is $4, the WACOT $1, and so the cash-out rate $5."""

from datetime import date
from decimal import Decimal as D

import pytest

from balancing.closing import adjustments
from balancing.drafts.scope import CLOSE, NotReady
from balancing.forecasts.whatif import what_if
from balancing.models import CriticalDay, Delivery, Document, LedgerLine, Price
from balancing.verify import verify
from sellers.files import load_file
from sellers.models import Rate
from sellers.month import Month
from tests.books import POINT, Books
from tests.office import seller_client, text
from tests.snapshots import once


def _with_terms():
    books = Books()
    books.rates("2021-01", shortfall_multiple="1.5", shortfall_floor=7, shortfall_tolerance="0.02")
    books.elect("ACME", "rollover")
    books.customer("A1", base=6_000, seller="ACME")
    books.customer("A2", base=4_000, seller="ACME", option="functional_storage")
    books.customer("B1", base=100, seller="BOLT")
    for account, ccf in (("A1", 186_000), ("A2", 124_000), ("B1", 3_100)):
        books.bill(account, "2021-01", ccf=ccf)
    books.notice("2021-01")


@pytest.fixture
def terms(books):
    once(_with_terms)
    return books


def deliver(books, day, dth, seller="ACME"):
    books.put(Delivery(seller=books.seller(seller), date=date(2021, 1, day), dth=D(dth)))


def charged(books):
    return [(dth, amount) for *_, dth, amount in books.ledger(kind="shortfall")]


def test_a_shortfall_within_the_tolerance_is_at_the_cash_out_rate_and_one_beyond_it_at_the_floor(terms):
    deliver(terms, 4, 980)  # 20 × $5
    deliver(terms, 5, 979)  # 21 × ($7 + $1)
    deliver(terms, 6, 1_200)  # which makes up for neither
    terms.close("2021-01")
    assert charged(terms) == [(41, 268)]
    line = LedgerLine.objects.get(kind="shortfall")
    assert (line.option, line.rate) == ("", None)
    assert Document.objects.statements().get(seller__code="ACME").amount == 268
    assert verify().differences == []


def test_a_dear_day_is_charged_at_the_multiple_of_its_own_price(terms):
    terms.put(Price(date=date(2021, 1, 5), point=POINT, midpoint=35))  # the index becomes $5
    terms.withdraw(Price, date=date(2021, 1, 7))
    terms.put(Price(date=date(2021, 1, 8), point=POINT, midpoint=3))
    deliver(terms, 5, 900)  # 1.5 × $35 + $1
    deliver(terms, 7, 900)  # with no price, 1.5 × the index + $1
    terms.close("2021-01")
    assert charged(terms) == [(200, 5_350 + 850)]


def test_a_critical_day_entered_late_and_a_corrected_delivery_are_trued_up(terms, tmp_path, signed_in):
    deliver(terms, 4, 990)
    terms.close("2021-01")
    listed = tmp_path / "ofo.csv"
    listed.write_text("Gas Day,OFO Charge\n1/4/2021,$25.00\n")
    load_file("critical-days", listed, by="clerk")
    terms.settle("2021-02")  # 10 × ($7 + $1 + $25), with no tolerance
    deliver(terms, 4, 1_000)
    terms.settle("2021-03")
    assert charged(terms) == [(10, 50), (0, 280), (-10, -330)]
    assert verify().differences == []

    true_up = LedgerLine.objects.get(kind="shortfall", close_month="2021-02")
    page = text(signed_in("supervisor").get(f"/ledger/{true_up.pk}/"))
    assert "2021-01-04 990.0000 10.0000 $33.0000 A critical day" in page
    assert "$330.00 due, less $50.00 posted before $280.00" in page
    assert "Reverse it" not in page


def test_nothing_is_charged_without_terms_and_ending_them_takes_a_charge_back(terms, signed_in):
    deliver(terms, 4, 0)
    terms.close("2021-01")
    terms.rates("2021-01", shortfall_multiple=0)
    terms.close("2021-01", revise="The terms begin later")
    assert charged(terms) == [(1_000, 8_000), (-1_000, -8_000)]
    assert "so nothing is charged" in text(signed_in("viewer").get("/deliveries/2021-01/"))


def test_a_day_with_no_confirmation_is_a_warning_and_is_not_charged(terms):
    deliver(terms, 4, 1_000)
    draft = terms.draft(CLOSE, "2021-01")
    [warning] = [each.message for each in draft.warnings if each.code == "unconfirmed_days"]
    assert "ACME 30, BOLT 31" in warning
    assert [line for line in draft.lines if line.kind == "shortfall"] == []


@pytest.mark.parametrize(("term", "needs_it", "does_not"), [("floor", 900, 990), ("tolerance", 990, 1_000)])
def test_a_term_blocks_the_close_only_where_it_is_needed_and_missing(terms, term, needs_it, does_not):
    terms.withdraw(Rate, name=f"shortfall_{term}")
    deliver(terms, 4, needs_it)
    with pytest.raises(NotReady, match=f"shortfall_{term}"):
        terms.close("2021-01")
    deliver(terms, 4, does_not)
    assert terms.draft(CLOSE, "2021-01").problems == []


def test_a_manual_adjustment_for_the_month_raises_a_doubt_until_it_is_reversed(terms):
    def stakes():
        return [each.stake.size for each in terms.draft(CLOSE, "2021-01").doubts]

    deliver(terms, 4, 900)
    by_hand = adjustments.adjust(
        terms.seller("ACME"), "standard", Month(2021, 1), amount=D(800), dth=D(100), reason="Short", by="boss"
    )
    assert stakes() == [800]
    adjustments.reverse(by_hand, reason="The close charges it", by="boss")
    assert stakes() == []


def test_a_what_if_leaves_shortfalls_out_of_both_sides(terms):
    deliver(terms, 4, 900)
    terms.close("2021-01")
    comparison = what_if(terms.seller("ACME").pk, 2020)
    assert comparison.what_if == comparison.actual
    assert comparison.actual[Month(2021, 1)].amount == 0


def test_a_seller_sees_its_own_deliveries_the_critical_days_and_its_charge(terms):
    deliver(terms, 4, 900)
    deliver(terms, 4, "7.7", "BOLT")
    terms.put(CriticalDay(date=date(2021, 1, 4), charge=D(2)))
    terms.close("2021-01")
    client = seller_client("ACME")
    page = text(client.get("/portal/deliveries/2021-01/?seller=BOLT"))
    assert "2021-01-04 1,000 900.0000 100.0000 0.0000 2.0000" in page
    assert "BOLT" not in page
    assert "2021-01-04 1,000 900.0000 100.0000 $10.0000 $1,000.00" in text(
        client.get("/portal/documents/S-000001/")
    )

    [delivery] = client.get("/api/v1/deliveries?month=2021-01").json()["items"]
    assert (delivery["seller"], delivery["date"], D(delivery["dth"])) == ("ACME", "2021-01-04", 900)
    [critical] = client.get("/api/v1/critical-days").json()["items"]
    assert (critical["date"], D(critical["charge"])) == ("2021-01-04", 2)
    [line] = [each for each in client.get("/api/v1/ledger").json()["items"] if each["kind"] == "shortfall"]
    assert (line["option"], line["rate"], line["amount"]) == ("", None, "1000.00")

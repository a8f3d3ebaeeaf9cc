"""Every line of a true-up or a revision says what changed."""

import pytest

from balancing.closing.reasons import PostedReasons
from balancing.drafts.scope import CLOSE
from balancing.models import CriticalDay, Delivery, Document, LedgerLine
from sellers.models import Bill, Reading, Weather
from sellers.month import Month
from tests.balancing.test_documents import sheets
from tests.balancing.test_invariants import undone
from tests.balancing.test_portal import readable
from tests.books import Books, command, day
from tests.office import seller_client, text
from tests.snapshots import once

JANUARY, FEBRUARY, MARCH = Month(2021, 1).through(Month(2021, 3))


def _build():
    books = Books()
    for account in ("A1", "A2", "LATE"):
        books.customer(account, base=700, heat=10, seller="ACME")  # 100 Dth a day
    books.customer("STORED", base=700, heat=10, seller="ACME", option="functional_storage")
    books.customer("BUNDLED", base=700, heat=10, seller="ACME", option="wbs")
    books.customer("NEW", base=100)
    books.bill("A1", JANUARY, ccf=41_000)
    books.bill("A2", JANUARY, ccf=32_000)
    books.settle(JANUARY, FEBRUARY)
    books.notice(MARCH)


@pytest.fixture
def closed(books):
    """January's cash-out was 1,100 Dth. March is next, so that January may take the short road."""
    once(_build)
    return books


def previewed(books, kind="cashout", option="Standard", month=JANUARY):
    acme = books.seller("ACME").pk
    lines = [each for each in books.draft(CLOSE, MARCH).summary()["lines"] if each["seller"] == acme]
    [line] = [
        each
        for each in lines
        if (each["flow_month"], each["kind"], each["option_name"]) == (str(month), kind, option)
    ]
    return line["reason"]


def choose(books, **choices):
    books.put(*(Reading(name=name, from_month=JANUARY, choice=each) for name, each in choices.items()))


def test_each_kind_of_change_to_customers_is_named_with_its_volume(closed):
    closed.bill("LATE", JANUARY, ccf=36_000)
    closed.bill("A1", JANUARY, ccf=39_000)
    closed.withdraw(Bill, customer__account="A2")
    assert previewed(closed) == (
        "Late bills for 1 customer (+500 Dth); a rebill for 1 customer (−200 Dth); "
        "a cancelled bill for 1 customer (−100 Dth)."
    )
    closed.enroll("NEW", JANUARY, "ACME")
    closed.enroll("A1", JANUARY, "BOLT")
    closed.redate("STORED", closed_on="2021-01-22")
    assert previewed(closed) == (
        "A corrected enrollment takes out 1 customer (−4,100 Dth); late bills for 1 customer (+500 Dth); "
        "a corrected enrollment adds 1 customer (+310 Dth); a cancelled bill for 1 customer (−100 Dth)."
    )
    assert (
        previewed(closed, option="Functional Storage")
        == "Corrected dates of service for 1 customer (−1,000 Dth)."
    )


def test_a_rate_is_given_from_what_to_what(closed):
    closed.prices(JANUARY, 11)
    closed.rates(JANUARY, wacot=2, conversion_factor="1.01", wbs_price="6.5")
    assert previewed(closed) == (
        "The conversion factor went from 1 to 1.01 (+73 Dth); the cash-out rate went from $5.0000 to "
        "$13.0000, as the index went from $4.0000 to $11.0000 and the Adjusted WACOT went from $1.0000 "
        "to $2.0000."
    )
    assert (
        previewed(closed, "wbs_purchase", "Winter Bundled Sales")
        == "The WBS price went from $6.0000 to $6.5000."
    )


def test_a_reading_the_weather_and_a_summer_bill_are_told_apart(books):
    books.customer("A1", base=700, heat=10, seller="ACME")
    books.customer("LATE", base=700, heat=10, seller="ACME")
    books.bill("A1", "2020-07", ccf=0)
    books.bill("A1", "2021-01-01", "2021-02-10", ccf=9_700)
    books.weather(JANUARY, hdd=19)
    books.weather(FEBRUARY, hdd=9)  # its 31 days weigh 620, and its 9 days 90
    books.notice(JANUARY)
    books.close(JANUARY)
    choose(books, spread="weather", unbilled="weather")
    books.settle(FEBRUARY)
    assert LedgerLine.objects.get(flow_month=JANUARY, close_month=FEBRUARY).what_changed == (
        "Unbilled days estimated again for 1 customer, as the Company's method for days not yet billed went "
        "from “at plan” to “by weather” (−341 Dth); bills spread differently for 1 customer, as the "
        "Company's method for spreading a bill went from “by days” to “by weather” (+95 Dth)."
    )
    books.notice(MARCH)
    with undone():
        books.put(Weather(date=day("2021-02-01"), hdd=99))
        assert previewed(books) == (
            "Bills spread differently for 1 customer, as the weather for 1 day arrived or was corrected "
            "(−95 Dth)."
        )
    books.bill("A1", "2020-07", ccf=31_000)
    assert (
        previewed(books)
        == "Bills spread differently for 1 customer, as summer bills changed the ADSU (−95 Dth)."
    )


def test_a_late_buyout_names_the_month_that_moved_the_balance(books):
    books.elect("ACME", "rollover")
    books.elect("ACME", "cashout", FEBRUARY)
    choose(books, late_buyout="first_month")
    books.customer("A1", base=1_000, seller="ACME")
    books.bill("A1", JANUARY, ccf=41_000)
    books.notice(JANUARY)
    books.notice(FEBRUARY)
    books.close(JANUARY)
    books.close(FEBRUARY)
    books.notice(MARCH)
    books.bill("A1", JANUARY, ccf=32_000)
    assert previewed(books, "rollover_buyout", month=FEBRUARY) == (
        "The rollover balance changed with the imbalance of January 2021, "
        "and is bought out at this month's rate (−900 Dth)."
    )


def test_a_shortfalls_true_up_names_the_deliveries_and_the_terms(closed):
    closed.put(Delivery(seller=closed.seller("ACME"), date=day("2021-01-05"), dth=0))
    closed.put(CriticalDay(date=day("2021-01-05"), charge=10))
    closed.rates(JANUARY, shortfall_multiple=2, shortfall_floor=0)
    assert previewed(closed, "shortfall", "") == (
        "Deliveries for 1 day were confirmed or corrected; 1 critical day entered, corrected or withdrawn; "
        "the shortfall multiple went from none to 2; the shortfall floor went from none to $0.0000."
    )


def test_the_reason_is_on_the_lines_page_the_statement_and_the_api(closed):
    closed.bill("A1", JANUARY, ccf=39_000)
    closed.close(MARCH)
    line, acme = LedgerLine.objects.get(flow_month=JANUARY, close_month=MARCH), seller_client("ACME")
    number, reason = Document.objects.get(close__month=MARCH).number, "A rebill for 1 customer (−200 Dth)."
    assert reason in text(acme.get(f"/portal/ledger/{line.pk}/"))
    assert reason in text(acme.get(f"/portal/documents/{number}/"))
    assert reason.replace("−", "–") in readable(acme.get(f"/portal/documents/{number}.pdf"))
    assert sheets(Document.objects.get(number=number))["Statement"][0]["What changed"] == reason
    lines = acme.get("/api/v1/ledger", {"close_month": str(MARCH)}).json()["items"]
    assert [each["what_changed"] for each in lines if each["what_changed"]] == [reason]

    closed.bill("A1", JANUARY, ccf=38_000)
    closed.rates(MARCH, wbs_price=7)
    closed.close(MARCH, revise="Two corrections")
    page = text(acme.get(f"/portal/documents/{Document.objects.latest('id').number}/"))
    assert f"{reason} On revision: A rebill for 1 customer (−100 Dth)." in page
    assert page.count("The WBS price went from $6.0000 to $7.0000.") == 1


def test_a_revision_that_trusts_no_stored_detail_blames_no_customer_by_it(closed):
    closed.bill("A1", JANUARY, ccf=39_000)
    lines = closed.draft(CLOSE, FEBRUARY, revise="Checked", afresh_from=JANUARY).summary()["lines"]
    assert [line["reason"] for line in lines] == ["The month was worked out afresh on today's facts."]


def test_the_releases_true_ups_are_explained_though_they_stored_no_reason(released_books):
    true_ups, reasons = [line for line in LedgerLine.objects.all() if line.is_true_up], PostedReasons()
    assert true_ups
    for line in true_ups:
        assert line.what_changed == ""
        assert "Dth)" in reasons.of(line) or "went from" in reasons.of(line), line


def test_a_dry_run_prints_each_true_ups_reason_under_it(closed):
    closed.bill("A1", JANUARY, ccf=42_000)
    assert "dollars\n  A rebill for 1 customer (+100 Dth).\n" in command("close", MARCH, "--dry-run")

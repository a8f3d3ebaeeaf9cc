"""Readings, weather and summer bills reach closed months, and no further than they must."""

from dataclasses import replace
from datetime import date
from decimal import Decimal as D

from django.db import transaction

from balancing import detail
from balancing.books import closed_months
from balancing.closing import corrections, months
from balancing.closing.tally import tally_close
from balancing.doubts.corrections import waiting_corrections
from balancing.drafts.scope import CLOSE
from balancing.forecasts.whatif import what_if
from balancing.runs import steps
from balancing.verify import verify
from sellers import facts
from sellers.models import Bill, Reading, Weather
from sellers.planning.batch import Batch
from sellers.tariff import Tariff
from tests.balancing.readings.conftest import choose
from tests.balancing.test_rebills import worked_out  # noqa: F401


def awaiting():
    return [str(month) for month in months.awaiting_true_up(facts.latest_change())]


def test_weather_reaches_no_month_while_no_reading_goes_by_it(misread):
    choose(misread, "2021-04", spread="weather", unbilled="weather")
    misread.weather("2020-12", "2021-03")
    assert awaiting() == []


def test_new_weather_works_out_only_the_bills_that_cover_it(winter, worked_out):  # noqa: F811
    winter.put(Weather(date=date(2021, 3, 11), hdd=19))  # after the last bill
    assert awaiting() == []
    winter.weather("2021-03", hdd=19)
    assert corrections.waiting(facts.latest_change()) == []
    winter.close("2021-03")
    assert worked_out == {"2021-01": ["A2"], "2021-02": None, "2021-03": None}
    # A2's long bill: 16 days of base load, and 16 × 10 ÷ (16 × 10 + 38 × 20) of the 1,460 Ccf above it.
    assert winter.imbalance("2021-01").ccf == 2 * 350 + 160 + D("253.9130")
    assert verify().differences == []


def test_a_summer_rebill_works_out_only_that_customer(winter, worked_out):  # noqa: F811
    winter.bill("A1", "2020-07", ccf=620)  # 300 Ccf less is heat, so December loses 300 × (0.8 − 0.5)
    winter.close("2021-03")
    assert worked_out == {"2020-12": ["A1"], "2021-01": ["A1"], "2021-02": None, "2021-03": None}
    assert winter.ledger("2021-03", flow_month__lt="2021-03") == [
        ("2020-12", "ACME", "cashout", -9, -45),
        ("2021-01", "ACME", "cashout", 9, 45),
    ]


def test_a_reading_reaches_the_months_of_the_bills_that_begin_under_it(winter):
    assert choose(winter, "2020-06", spread="weather", late_buyout="current_month").reach == []
    winter.put(
        Reading(name="spread", from_month="2020-12", choice="days"),
        Reading(name="spread", from_month="2021-01", choice="weather"),
    )
    assert awaiting() == ["2020-12", "2021-01"]


def _weather_while_the_readings_are_off(books):
    choose(books, "2020-12", spread="days", unbilled="plan")
    books.put(Weather(date=date(2020, 12, 20), hdd=5))
    books.withdraw(Reading, from_month="2020-12")


CHANGES = {
    "weather while the readings are off": _weather_while_the_readings_are_off,
    "a day of December": lambda b: b.put(Weather(date=date(2020, 12, 20), hdd=5)),
    "a day before any bill": lambda b: b.put(Weather(date=date(2020, 12, 2), hdd=5)),
    "a day withdrawn": lambda b: b.withdraw(Weather, date="2021-01-03"),
    "a summer withdrawn": lambda b: b.withdraw(Bill, customer__account="A2", start="2020-07-01"),
    "spreading": lambda b: choose(b, "2020-12", spread="days"),
    "a reading withdrawn": lambda b: b.withdraw(Reading, name="unbilled"),
    "fuel": lambda b: choose(b, "2020-12", fuel="on_index"),
}


def test_whatever_changes_the_close_comes_to_what_working_out_every_month_does(winter):
    closed = closed_months()
    for name, change in CHANGES.items():
        with transaction.atomic():
            change(winter)
            draft = winter.draft(CLOSE, "2021-03")
            scope, [part] = draft.scope, draft.parts
            everything = replace(scope, months=[*closed, draft.month])
            whole = tally_close(Batch(scope.as_of, *scope.batches[0]), everything.months)
            assert draft.digest == steps.assemble(everything, [whole]).digest, name
            for month in scope.months:
                assert part.detail(month).sort(detail.KEY).equals(whole.detail(month)), name
            transaction.set_rollback(True)


def test_a_changed_reading_is_a_correction_that_the_next_notice_waits_for(books):
    books.elect("ACME", "rollover")
    books.rates("2020-04", factor_of_adjustment="1.02")
    books.customer("A1", base=10_000, seller="ACME")
    books.bill("A1", "2021-01", ccf=310_000)
    books.settle("2021-01")
    closed_at = facts.latest_change()
    choose(books, "2021-01", usage_at="meter")
    assert list(waiting_corrections(closed_at, Tariff()).values()) == [-620]


def test_a_late_buyout_is_in_the_month_being_closed_unless_chosen_otherwise(misread):
    misread.bill("A1", "2020-12", ccf=31_000)
    misread.close("2021-03")
    assert misread.ledger(kind="rollover_buyout") == [
        ("2021-01", "ACME", "rollover_buyout", 3_100, 37_200),
        ("2021-03", "ACME", "rollover_buyout", -3_100, -9_300),
    ]


def test_a_misread_that_was_bought_out_is_refunded_at_the_same_price(misread):
    choose(misread, "2021-03", late_buyout="first_month")
    misread.bill("A1", "2020-12", ccf=31_000)
    misread.close("2021-03")
    assert misread.ledger("2021-03", kind="rollover_buyout") == [
        ("2021-01", "ACME", "rollover_buyout", -3_100, -37_200)
    ]
    january = misread.imbalance("2021-01")
    assert (str(january.close_month), detail.discrepancies(january.reckoning)) == ("2021-03", [])
    replayed = what_if(misread.seller("ACME").pk, 2020)
    assert replayed.what_if == replayed.actual

    misread.bill("A1", "2020-12", ccf=32_000)
    misread.close("2021-03", revise="Misread again")
    assert misread.imbalance("2021-01").buyout == 100
    assert sum(amount for *_, amount in misread.ledger(kind="rollover_buyout")) == 1_200
    assert verify().differences == []


def test_a_revision_moves_its_own_buyout_to_where_the_reading_now_puts_it(misread):
    misread.bill("A1", "2020-12", ccf=31_000)
    misread.close("2021-03")
    choose(misread, "2021-03", late_buyout="first_month")
    misread.close("2021-03", revise="Refund at the price paid")
    assert [misread.imbalance(month).buyout for month in ("2021-01", "2021-03")] == [0, 0]
    assert sum(amount for *_, amount in misread.ledger(kind="rollover_buyout")) == 0
    assert verify().differences == []


def test_an_opening_balance_of_a_pool_never_on_rollover_is_bought_out_where_it_is_found(books):
    choose(books, "2020-04", late_buyout="first_month")
    books.opening_balance("ACME", 100)
    books.customer("A1", base=1_000, seller="ACME")
    books.settle("2021-01")
    assert books.ledger() == [("2021-01", "ACME", "rollover_buyout", 100, 500)]

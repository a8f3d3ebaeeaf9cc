from decimal import Decimal as D

import pytest

from balancing.closing import adjustments, detail
from balancing.drafts.scope import CLOSE, Stale
from balancing.models import Imbalance, LedgerLine, Reckoning
from balancing.runs import steps
from balancing.verify import verify
from sellers.models import Bill, Customer
from sellers.month import Month
from sellers.planning import batch
from sellers.refusal import Refusal

JANUARY = Month(2021, 1)


@pytest.fixture
def acme(books):
    """100 Dth a day, on cash-out."""
    books.customer("A1", base=1_000, seller="ACME")
    return books


def test_an_unbilled_day_counts_as_planned_and_is_trued_up_at_its_own_months_price(acme):
    acme.prices("2021-02", 9)
    acme.bill("A1", "2020-12-12", "2021-01-11", ccf=36_000)  # 120 Dth a day
    acme.settle("2021-01")
    january = acme.imbalance("2021-01")
    assert (january.billed, january.unbilled_days, january.unbilled) == (1_200, 21, 2_100)

    acme.bill("A1", "2021-01-11", "2021-02-10", ccf=27_000)  # 90 Dth a day
    acme.settle("2021-02")
    assert acme.ledger() == [
        ("2021-01", "ACME", "cashout", 200, 1_000),
        ("2021-01", "ACME", "cashout", -210, -1_050),
        ("2021-02", "ACME", "cashout", -90, -900),
    ]


def test_a_cancelled_bill_is_taken_back_by_a_new_line_and_the_old_figures_are_kept(acme):
    acme.bill("A1", "2021-01", ccf=32_000)
    acme.settle("2021-01")
    acme.withdraw(Bill)
    acme.settle("2021-02")
    assert acme.ledger() == [
        ("2021-01", "ACME", "cashout", 100, 500),
        ("2021-01", "ACME", "cashout", -100, -500),
    ]
    first = LedgerLine.objects.earliest("id").imbalance
    assert (first.billed, detail.customers_of(first.reckoning_id)["ccf"].to_list()) == (3_200, [32_000_0000])


def test_a_corrected_price_posts_money_and_no_gas(acme):
    acme.bill("A1", "2021-01", ccf=32_000)
    acme.settle("2021-01")
    acme.prices("2021-01", "4.1")
    acme.settle("2021-02")
    assert acme.ledger("2021-02") == [("2021-01", "ACME", "cashout", 0, 10)]


def test_a_true_up_rounds_the_whole_amount_and_not_the_difference(acme):
    acme.bill("A1", "2021-01", ccf="31000.008")  # 0.4 of a cent
    acme.settle("2021-01")
    acme.bill("A1", "2021-01", ccf="31000.016")
    acme.settle("2021-02")
    assert [line[3:] for line in acme.ledger()] == [(D("0.0008"), 0), (D("0.0008"), D("0.01"))]


def test_a_back_dated_switch_moves_the_usage_and_leaves_the_deliveries_where_they_were(acme):
    acme.bill("A1", "2021-01", ccf=32_000)
    acme.settle("2021-01")
    acme.enroll("A1", "2021-01", "BOLT")
    acme.settle("2021-02")
    assert acme.ledger("2021-02") == [
        ("2021-01", "ACME", "cashout", -3_200, -16_000),
        ("2021-01", "BOLT", "cashout", 3_200, 16_000),
    ]


def test_days_before_an_account_opens_or_after_it_closes_are_not_unbilled(acme):
    acme.redate("A1", opened_on="2021-01-05", closed_on="2021-01-25")
    acme.bill("A1", "2021-01-01", "2021-01-11", ccf=10_000)
    acme.settle("2021-01")
    january = acme.imbalance("2021-01")
    assert (january.billed, january.unbilled_days, january.dth) == (1_000, 14, -700)


def test_only_the_months_whose_facts_changed_are_worked_out_again(acme):
    acme.settle("2020-06", "2020-08")
    acme.bill("A1", "2020-07", ccf=1)
    acme.weather("2020-06")
    acme.settle("2020-09")
    again = Reckoning.objects.filter(close__month=Month(2020, 9)).order_by("flow_month")
    assert [str(each.flow_month) for each in again] == ["2020-07", "2020-09"]


def test_days_still_unbilled_after_three_months_are_a_warning_at_every_close(acme):
    acme.settle("2020-06", "2020-07")

    def warned(month):
        return [each.message for each in acme.draft(CLOSE, month).warnings if each.code == "missing_bills"]

    assert warned("2020-08") == []
    acme.bill("A1", "2020-07", ccf=1)
    acme.settle("2020-08")
    assert warned("2020-09") == ["30 customer-days of 2020-06 are still unbilled after 3 months."]
    acme.settle("2020-09")
    assert warned("2020-10") == ["30 customer-days of 2020-06 are still unbilled after 3 months."]


def test_a_month_closes_only_after_it_ends_and_in_its_turn(acme):
    acme.notice("2021-01")
    acme.notice("2021-02")
    with pytest.raises(Refusal, match="has not ended"):
        acme.close("2021-01", today="2021-01-31")
    for month in ("2020-12", "2021-02"):
        with pytest.raises(Refusal, match="the next is 2021-01"):
            acme.close(month)
    assert acme.close("2021-01", today="2021-02-01").startswith("Closed 2021-01")


def test_of_two_closes_worked_out_side_by_side_one_is_posted(acme):
    acme.bill("A1", "2021-01", ccf=32_000)
    acme.notice("2021-01")
    first, second = acme.draft(CLOSE, "2021-01"), acme.draft(CLOSE, "2021-01")
    steps.post(first)
    with pytest.raises(Stale):
        steps.post(second)
    assert "already closed" in steps.run(second.request, first=second)
    assert (len(acme.ledger()), Imbalance.objects.count()) == (1, 1)


def test_a_rebill_loaded_during_a_close_is_left_whole_for_the_next_one(acme):
    acme.bill("A1", "2021-01", ccf=32_000)
    acme.notice("2021-01")
    scope = steps.prepare(acme.request(CLOSE, "2021-01"))
    acme.bill("A1", "2021-01", ccf=33_000)
    acme.prices("2021-01", 5)
    parts = [steps.tally(scope, number) for number in range(len(scope.batches))]
    steps.post(steps.assemble(scope, parts))
    assert (verify().differences, verify().awaiting_true_up) == ([], [JANUARY])
    acme.settle("2021-02")
    assert acme.ledger() == [
        ("2021-01", "ACME", "cashout", 100, 500),
        ("2021-01", "ACME", "cashout", 100, 700),
    ]


def adjust(books, month=JANUARY, option="standard", amount=250, dth=50, reason="Short deliveries"):
    figures = {"amount": D(amount), "dth": D(dth), "reason": reason, "by": "supervisor"}
    return adjustments.adjust(books.seller("ACME"), option, month, **figures)


def test_a_manual_adjustment_joins_the_next_close_and_true_ups_leave_it_alone(acme):
    acme.settle("2021-01")
    adjust(acme)
    acme.bill("A1", "2021-01", ccf=31_010)
    acme.settle("2021-02")
    assert acme.ledger("2021-02") == [
        ("2021-01", "ACME", "adjustment", 50, 250),
        ("2021-01", "ACME", "cashout", 1, 5),
    ]
    assert verify().differences == []


def test_an_adjustment_is_reversed_once_by_a_line_of_its_own(acme):
    acme.bill("A1", "2021-01", ccf=32_000)
    acme.settle("2021-01")
    line = adjust(acme)
    reversal = adjustments.reverse(line, reason="Wrong Seller", by="supervisor")
    assert (reversal.dth, reversal.amount, reversal.reverses) == (-50, -250, line)
    for other in (line, reversal, LedgerLine.objects.get(kind="cashout")):
        with pytest.raises(adjustments.BadAdjustment):
            adjustments.reverse(other, reason="Again", by="supervisor")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"reason": " "}, "needs a reason"),
        ({"amount": 0, "dth": 0}, "both 0"),
        ({"month": Month(2021, 2)}, "later than the next close"),
        ({"amount": "0.001"}, "more than 2 decimal places"),
        ({"option": "sales"}, "not an option"),
    ],
)
def test_a_bad_adjustment_is_refused(acme, fault, cause):
    acme.notice("2021-01")
    with pytest.raises(Refusal, match=cause):
        adjust(acme, **fault)


def test_an_adjustment_with_a_mistyped_year_is_refused(books):
    books.notice("2021-01")
    figures = {"amount": D(1), "dth": D(0), "reason": "Made up", "by": "boss"}
    with pytest.raises(Refusal, match="2012-01 is over a year before the books begin"):
        adjustments.adjust(books.seller("ACME"), "standard", Month(2012, 1), **figures)


def test_a_gap_in_the_customers_ids_gets_no_batch(books, monkeypatch):
    monkeypatch.setattr(batch, "SIZE", 2)
    ids = [books.customer(f"A{number}").pk for number in range(9)]
    books.withdraw(Customer, pk__in=ids[2:8])
    assert batch.ranges() == [(ids[0], ids[0] + 2), (ids[8], ids[8] + 2)]

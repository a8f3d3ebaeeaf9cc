"""True-ups that work out only the rebilled customers."""

from decimal import Decimal as D

import polars as pl
import pytest
from django.db import transaction

from balancing import detail
from balancing.closing import rebills, tally
from balancing.closing.fees import FeeTally
from balancing.closing.tally import tally_close
from balancing.drafts import spool
from balancing.drafts.scope import CLOSE
from balancing.models import CustomerDetail
from balancing.rules import version
from balancing.runs import steps
from balancing.verify import verify
from sellers.db import frames
from sellers.db.frozen import remove_triggers
from sellers.exact import gas
from sellers.models import Bill, Customer
from sellers.planning import batch
from sellers.rules import bills
from tests.books import Books, command
from tests.office import text
from tests.snapshots import once

OPTIONS = {"S1": "standard", "S2": "standard", "W1": "wbs", "F1": "functional_storage"}


def _three_months_closed():
    books = Books()
    books.rates("2020-04", balancing_fee="0.03")
    books.propane("2021-01", cost=1_000, ccf=100_000)
    books.weather("2020-07", "2021-02")
    for account, option in OPTIONS.items():
        books.customer(account, base=10, heat=1, seller="ACME", option=option)
        books.bill(account, "2020-07", ccf=310)
        books.history(account, "2020-12", "2021-02", lambda month: 40)
    books.enroll("F1", "2021-01", "BOLT", "functional_storage")
    books.settle("2020-12", "2021-02")
    books.notice("2021-03")


@pytest.fixture
def closed(books):
    """December to February are closed, on 40 Ccf a day for everyone. Last summer each used 10."""
    once(_three_months_closed)
    return books


@pytest.fixture
def worked_out(monkeypatch):
    """For each month that a close works out, the accounts that it was done for; None for everyone."""
    by_month = {}

    def noting(of, months, **how):
        accounts = None if of.only is None else Customer.objects.filter(pk__in=of.only.to_list())
        names = accounts if accounts is None else sorted(accounts.values_list("account", flat=True))
        by_month.update(dict.fromkeys(map(str, months), names))
        return tally_close(of, months, **how)

    monkeypatch.setattr(rebills, "tally_close", noting)
    return by_month


def test_one_rebill_is_trued_up_for_that_customer_and_the_others_are_carried_over(closed, worked_out):
    closed.bill("S1", "2020-12", ccf=1_340)  # 100 Ccf more
    closed.close("2021-03")
    assert worked_out == {"2020-12": ["S1"], "2021-01": ["S1"], "2021-03": None}
    assert closed.ledger("2021-03", flow_month__lt="2021-03") == [("2020-12", "ACME", "cashout", 10, 50)]
    assert closed.fees("2021-03") == [
        ("2020-12", "S1", "balancing_fee", 100, D("3.00")),
        ("2021-01", "S1", "peak_shaving_fee", 100, D("1.00")),
    ]
    december = closed.imbalance("2020-12")
    assert (december.close_month.number, december.customers, december.ccf) == (3, 2, 2_580)
    stored = detail.customers_of(december.reckoning_id).sort("customer_id")
    assert stored["ccf"].to_list() == [13_400_000, 12_400_000, 12_400_000, 12_400_000]


def test_a_second_rebill_builds_on_the_first_even_if_the_batches_have_changed(closed, monkeypatch):
    closed.bill("S1", "2020-12", ccf=1_340)
    monkeypatch.setattr(batch, "SIZE", 3)
    closed.close("2021-03")
    closed.bill("S2", "2020-12", ccf=1_040)  # 200 Ccf less
    monkeypatch.setattr(batch, "SIZE", 2)
    closed.settle("2021-04")
    assert closed.ledger("2021-04", flow_month="2020-12") == [("2020-12", "ACME", "cashout", -20, -100)]
    assert closed.imbalance("2020-12").ccf == 2_380
    assert verify().differences == []


def test_a_month_is_worked_out_for_everyone_once_more_than_a_few_are_rebilled(
    closed, worked_out, monkeypatch
):
    monkeypatch.setattr(rebills, "FEW", 1)
    closed.bill("S1", "2020-12", ccf=1)
    closed.bill("S2", "2021-01", ccf=1)
    closed.draft(CLOSE, "2021-03")
    assert worked_out == {"2020-12": ["S1"], "2021-01": None, "2021-03": None}


def test_a_rebilled_month_is_worked_out_for_everyone_when_anything_else_changed(closed, worked_out):
    closed.bill("S1", "2020-12", ccf=1)
    closed.enroll("S2", "2021-01", "BOLT")
    closed.draft(CLOSE, "2021-03")
    assert worked_out == {"2020-12": ["S1"], "2021-01": None, "2021-02": None, "2021-03": None}


def test_a_months_fees_are_worked_out_again_only_for_a_bill_that_was_billed_in_it(closed, monkeypatch):
    months, add = [], FeeTally.add
    monkeypatch.setattr(FeeTally, "add", lambda *given: months.append(str(given[1])) or add(*given))
    closed.withdraw(Bill, start="2021-02-01")
    closed.close("2021-03")
    closed.bill("S1", "2021-03-20", "2021-04-20", ccf=900)
    closed.settle("2021-04")
    assert months == ["2021-02", "2021-03", "2021-04"]
    assert closed.imbalance("2021-03").close_month.number == 4


def test_a_rebill_loaded_during_the_close_waits_for_the_next(closed):
    closed.bill("S1", "2020-12", ccf=1_340)
    scope = steps.prepare(closed.request(CLOSE, "2021-03"))
    closed.bill("S1", "2020-12", ccf=1_440)
    closed.bill("S2", "2020-12", ccf=1_640)
    steps.post(steps.assemble(scope, [steps.tally(scope, 0)]))
    closed.settle("2021-04")
    assert [line[3] for line in closed.ledger(flow_month="2020-12", close_month__gt="2020-12")] == [10, 50]


def _split(books):
    books.withdraw(Bill, customer__account="S2", start="2020-12-01")
    books.bill("S2", "2020-11-20", "2020-12-11", ccf=700)


def _straddle(books):
    books.withdraw(Bill, customer__account="S1", start="2021-02-01")
    books.bill("S1", "2021-02-01", "2021-03-10", ccf=900)


def _put_back(books):
    books.bill("W1", "2020-12", ccf=5)
    books.bill("W1", "2020-12", ccf=1_240)


CORRECTIONS = {
    "a cancel": lambda b: b.withdraw(Bill, customer__account="W1", start="2021-01-01"),
    "other dates": _split,
    "a rebill that is put back": _put_back,
    "a summer before the books began": lambda b: b.bill("S2", "2020-07", ccf=620),
    "a bill only the propane period sees": lambda b: b.bill("W1", "2020-02", ccf=900),
    "one who changed Sellers with gas in storage": lambda b: b.bill("F1", "2021-01", ccf=7),
    "a bill that runs on into the next month": _straddle,
    "a price alone": lambda b: b.prices("2020-12", 9),
}


@pytest.mark.parametrize("few", [0, 10])
def test_whatever_is_corrected_it_comes_to_what_working_out_everyone_does(
    closed, worked_out, monkeypatch, few
):
    monkeypatch.setattr(rebills, "FEW", few)
    for name, correct in CORRECTIONS.items():
        with transaction.atomic():
            correct(closed)
            worked_out.clear()
            draft = closed.draft(CLOSE, "2021-03")
            if few and correct is not _straddle:  # that one reaches only the last closed month
                assert any(accounts is not None for accounts in worked_out.values()), name
            scope, [part] = draft.scope, draft.parts
            whole = tally_close(batch.Batch(scope.as_of, *scope.batches[0]), scope.months)
            assert draft.digest == steps.assemble(scope, [whole]).digest, name
            for month in scope.months:
                assert part[f"detail {month}"].sort(detail.KEY).equals(whole[f"detail {month}"]), name
            transaction.set_rollback(True)


def all_in_the_billing_month(month, weather=None):
    return gas(pl.when(bills.billing_month() == month.key).then("ccf").otherwise(0))


def test_a_month_worked_out_by_other_rules_is_not_built_on(books, worked_out, monkeypatch):
    for account in ("A1", "A2"):
        books.customer(account, base=1_000, seller="ACME")
        books.bill(account, "2020-12-17", "2021-01-16", ccf=30_000)  # half in each month
    books.settle("2020-12", "2021-02")
    monkeypatch.setattr(bills, "part", all_in_the_billing_month)
    books.bill("A1", "2020-12-17", "2021-01-16", ccf=30_001)
    books.settle("2021-03")
    assert worked_out["2020-12"] is worked_out["2021-01"] is None
    assert (books.imbalance("2020-12").ccf, books.imbalance("2021-01").ccf) == (0, 60_001)
    # Only the check from the bills objects: it shares no code with the close, and still spreads by days.
    assert [each.partition(":")[0] for each in verify().differences] == [
        "Bills of ACME standard in 2020-12",
        "Bills of ACME standard in 2021-01",
    ]


def test_raising_the_number_of_the_rules_works_out_everyone(closed, worked_out, monkeypatch):
    monkeypatch.setattr(version, "NUMBER", version.NUMBER + 1)
    closed.bill("S1", "2020-12", ccf=1_340)
    closed.draft(CLOSE, "2021-03")
    assert worked_out == {"2020-12": None, "2021-01": None, "2021-03": None}


def test_stored_detail_that_does_not_add_up_is_not_built_on(closed):
    remove_triggers()
    stored = CustomerDetail.objects.filter(reckoning__flow_month="2020-12")
    altered = frames.unpack(stored.get().parquet).with_columns(pl.col("ccf") * 10)
    stored.update(parquet=frames.pack(altered))
    closed.bill("S1", "2020-12", ccf=1_250)  # 10 Ccf more
    closed.close("2021-03")
    assert closed.ledger("2021-03", flow_month="2020-12") == [("2020-12", "ACME", "cashout", 1, 5)]


def test_a_long_true_up_is_worked_out_a_few_months_at_a_time_and_held_on_disk(closed, monkeypatch):
    closed.rates("2020-04", balancing_fee="0.04", factor_of_adjustment="1.1")
    at_once = closed.draft(CLOSE, "2021-03")
    monkeypatch.setattr(tally, "MONTHS_AT_ONCE", 1)
    monkeypatch.setattr(batch, "MONTHS_CACHED", 2)
    monkeypatch.setattr(spool, "IN_MEMORY", 1)
    assert closed.draft(CLOSE, "2021-03").digest == at_once.digest
    closed.close("2021-03")
    # A cent more on 30 Ccf a day above the summer's.
    assert [(fee[0], fee[4]) for fee in closed.fees("2021-03") if fee[1] == "S1"] == [
        ("2020-12", D("9.30")),
        ("2021-01", D("9.30")),
        ("2021-02", D("8.40")),
    ]
    assert verify().differences == []


def test_the_pages_point_to_a_waiting_rebill_and_mark_the_lines_of_its_revision(closed, signed_in):
    clerk, waiting = signed_in("clerk"), "A closed month has been corrected since."
    assert waiting not in text(clerk.get("/closes/2021-02/"))
    closed.bill("S1", "2020-12", ccf=1_250)
    assert waiting in text(clerk.get("/closes/2021-02/"))
    assert ", revision" not in text(clerk.get("/ledger/"))
    command("close", "2021-02", "--revise", "Misread")
    assert waiting not in text(clerk.get("/closes/2021-02/"))
    assert text(clerk.get("/ledger/")).count("Cash-out, revision") == 1

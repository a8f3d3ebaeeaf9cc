import polars as pl
import pytest
from django.core.management import CommandError

from balancing import detail
from balancing.books import closed_months, last_close
from balancing.models import CustomerDetail
from balancing.verify import conservation, verify
from sellers.db import frames
from sellers.exact import count, gas, r4
from sellers.models import Enrollment
from tests.books import Books, command
from tests.snapshots import once
from tests.tampering import seal_afresh, tamper, unguarded

REVISE = "Run `citygate close 2021-01 --revise REASON --from 2021-01`."
LEDGER = "UPDATE balancing_ledgerline SET"
BUYOUT = "kind = 'rollover_buyout'"
TAMPERING = {
    f"{LEDGER} amount = amount + 1 WHERE kind = 'wbs_purchase'": "Ledger 2021-01 ACME wbs wbs_purchase",
    f"{LEDGER} dth = dth + 1 WHERE kind = 'cashout'": "Gas is not conserved for ACME standard",
    f"{LEDGER} dth = dth + 1 WHERE kind = 'storage_movement'": "Storage of BOLT at the end of 2021-01",
    f"{LEDGER} dth = 2 * dth, amount = 2 * amount WHERE {BUYOUT}": "Imbalance 2021-01 GONE standard: buyout",
    "DELETE FROM balancing_ledgerline WHERE kind = 'rollover'": "Ledger 2021-01 BOLT functional_storage",
    "UPDATE balancing_customerfee SET amount = amount + 1": "Fee 2021-01 A1 balancing_fee",
    "DELETE FROM balancing_customerfee": "by 1900.0000 Ccf and $19.00",
    "UPDATE balancing_member SET dcq = dcq + 1": "its customers do not add up to it",
    "UPDATE balancing_poolnotice SET max_adcq = max_adcq + 1": "the MAX ADCQ of 14 is not the highest",
    "UPDATE balancing_poolnotice SET adcq = adcq - 1, adjustment = adjustment - 1": "of 12 should be 13",
    "UPDATE balancing_imbalance SET billed = billed + 1": "Imbalance 2021-01 ACME standard: billed",
    "UPDATE sellers_bill SET ccf = ccf + 10": "97.0001 Dth and $485.00 are due; 97.0000 Dth",
    f"{LEDGER} rate = 2 * rate WHERE kind = 'wbs_purchase'": "at its rate of 12.00000000 do not make the",
    "UPDATE balancing_document SET amount = 100": "(ACME, 2021-01) is for $1.00, and its ledger lines add up",
    "DELETE FROM balancing_document": "ACME has ledger lines in the close of 2021-01, and no statement",
}


def _close_january():
    books = Books()
    books.rates("2020-04", balancing_fee="0.01")
    books.elect("BOLT", "rollover")
    books.opening_balance("GONE", 10)
    books.customer("A1", base=100, heat=1, seller="ACME")
    books.customer("W1", base=100, heat=1, seller="ACME", option="wbs")
    books.customer("F1", base=100, heat=1, seller="BOLT", option="functional_storage")
    books.bill("A1", "2021-01", ccf=5_000)
    books.settle("2021-01")


@pytest.fixture
def closed(books):
    once(_close_january)
    return books


@pytest.mark.parametrize(("sql", "named"), TAMPERING.items(), ids=TAMPERING.values())
def test_a_figure_that_was_altered_before_it_was_sealed_is_named(closed, sql, named):
    with unguarded():
        tamper(sql)
        seal_afresh()
        assert named in "\n".join(verify().differences)


def test_stored_detail_that_does_not_add_up_to_its_imbalance_is_named(closed):
    customers = detail.scan(CustomerDetail.objects.all()).collect()
    with unguarded():
        doubled = frames.pack(customers.with_columns(pl.col("ccf") * 2))
        tamper("UPDATE balancing_customerdetail SET parquet = %s", doubled)
        seal_afresh()
        assert verify().differences == [
            "Customer detail 2021-01 ACME standard: it does not add up to the pool's imbalance. " + REVISE
        ]
        tamper("UPDATE balancing_customerdetail SET parquet = %s", b"rubbish")
        seal_afresh()
        assert verify().differences == [f"The customer detail of 2021-01 cannot be read. {REVISE}"]


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE sellers_bill SET ccf = ccf + 100000",
        "UPDATE balancing_imbalance SET billed = billed + 1",
        # A fee that was worked out wrong, and so went into its close's totals too.
        "UPDATE balancing_customerfee SET amount = amount + 1; "
        """UPDATE balancing_close SET fee_totals = '[[202101, "balancing_fee", 1, 19000000, 1901]]'""",
        "DELETE FROM balancing_customerdetail",
    ],
)
def test_the_revision_that_verify_names_puts_the_books_right(closed, sql):
    with unguarded():
        for statement in sql.split("; "):
            tamper(statement)
        seal_afresh()
        differences = verify().differences
        assert differences
        assert all(each.endswith(REVISE) for each in differences)
        command("close", "2021-01", "--revise", "Verify failed", "--from", "2021-01")
        assert verify().differences == []


def test_the_command_fails_on_a_difference(closed):
    with unguarded():
        tamper(f"{LEDGER} amount = amount + 1 WHERE kind = 'wbs_purchase'")
        with pytest.raises(CommandError, match=r"(?s)do not verify.\n- Ledger line.*\n- Ledger 2021-01 ACME"):
            command("verify")


def test_every_billed_ccf_is_in_one_pool_or_in_none_for_a_stated_reason(books):
    books.customer("MOVER", base=10, seller="ACME")
    books.enroll("MOVER", "2021-02", "BOLT")
    books.customer("LEAVER", base=10, seller="ACME")
    books.enroll("LEAVER", "2021-02")
    books.customer("JOINER", base=10, seller="ACME", start="2021-02")
    books.customer("CLOSED", base=10, seller="ACME", closed_on="2021-02-01")
    for account, a_day in (("MOVER", 1), ("LEAVER", 10), ("JOINER", 100), ("CLOSED", 1_000)):
        books.bill(account, "2021-01-22", "2021-02-21", ccf=30 * a_day)  # ten days, then twenty
    books.settle("2021-01", "2021-02")
    books.bill("MOVER", "2021-01-22", "2021-02-21", ccf=999)
    books.redate("CLOSED", closed_on=None)
    books.withdraw(Enrollment, option="sales")
    verdict = verify()
    assert verdict.differences == []
    assert verdict.billed_ccf == {
        "in Sellers' pools": 30 + 100 + 2_000 + 10_000,
        "used before any enrollment": 1_000,
        "on the Company's sales service": 200,
        "billed for months after the account closed": 20_000,
    }


def _settle_with(books, monkeypatch, part):
    """Closes two months with another rule for a bill's part, which recomputing then shares."""
    monkeypatch.setattr("sellers.rules.bills.part", part)
    books.customer("A1", base=10, seller="ACME")
    books.bill("A1", "2021-01-22", "2021-02-21", ccf=300)
    books.settle("2021-01", "2021-02")
    billed = conservation.billed_gas(closed_months(), last_close().as_of)
    return [each.message for each in conservation.differences(billed, spread_by_days=False)]


def test_a_rule_that_loses_gas_is_caught_from_the_bills_under_any_spreading(books, monkeypatch):
    assert _settle_with(books, monkeypatch, lambda *_: r4(gas("ccf") / count(pl.lit(3)))) == [
        "Bills of ACME standard in all closed months: they come to 300.0000 Ccf, "
        "and the pool was settled on 200.0000."
    ]
    assert verify().differences == [
        "Bills of ACME standard in 2021-02: they come to 200.0000 Ccf, and the pool was settled on 100.0000. "
        "Run `citygate close 2021-02 --revise REASON --from 2021-02`."
    ]


def test_another_spreading_that_keeps_each_total_is_within_the_bounds(books, monkeypatch):
    assert _settle_with(books, monkeypatch, lambda *_: r4(gas("ccf") / count(pl.lit(2)))) == []
    assert books.imbalance("2021-01").ccf == 150


def test_a_correction_since_the_last_close_is_no_fault_but_the_next_true_up(closed):
    closed.bill("A1", "2021-01", ccf=6_000)
    closed.enroll("W1", "2021-01", "BOLT")
    printed = command("verify")
    assert "The books verify" in printed
    assert "will true up 2021-01" in printed


def test_empty_books_verify(installed):
    assert "Closed months recomputed: 0" in command("verify")

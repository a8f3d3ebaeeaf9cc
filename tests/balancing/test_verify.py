import pytest
from django.core.management import CommandError
from django.db import connection

from balancing.verify import verify
from sellers.db.frozen import remove_triggers
from tests.books import command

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
}


@pytest.fixture
def closed(books):
    books.rates("2020-04", balancing_fee="0.01")
    books.elect("BOLT", "rollover")
    books.opening_balance("GONE", 10)
    books.customer("A1", base=100, heat=1, seller="ACME")
    books.customer("W1", base=100, heat=1, seller="ACME", option="wbs")
    books.customer("F1", base=100, heat=1, seller="BOLT", option="functional_storage")
    books.bill("A1", "2021-01", ccf=5_000)
    books.settle("2021-01")
    return books


def tamper(sql):
    connection.check_constraints()
    remove_triggers()
    connection.cursor().execute(sql)


def test_each_figure_changed_behind_the_triggers_is_named(closed):
    assert verify().differences == []
    for sql, named in TAMPERING.items():
        connection.cursor().execute("SAVEPOINT untouched")
        tamper(sql)
        assert named in "\n".join(verify().differences), sql
        connection.cursor().execute("ROLLBACK TO SAVEPOINT untouched")


def test_the_command_fails_on_a_difference(closed):
    tamper(f"{LEDGER} amount = amount + 1 WHERE kind = 'wbs_purchase'")
    with pytest.raises(CommandError, match=r"do not verify.\n- Ledger 2021-01 ACME wbs"):
        command("verify")


def test_a_correction_since_the_last_close_is_no_fault_but_the_next_true_up(closed):
    closed.bill("A1", "2021-01", ccf=6_000)
    closed.enroll("W1", "2021-01", "BOLT")
    printed = command("verify")
    assert "The books verify" in printed
    assert "will true up 2021-01" in printed


def test_empty_books_verify(installed):
    assert "Closed months recomputed: 0" in command("verify")

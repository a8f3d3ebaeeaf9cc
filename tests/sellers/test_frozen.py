"""The database itself refuses to change what has been posted."""

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction

from balancing.closing import prices
from balancing.models import HeldClose, LedgerLine
from sellers.db.frozen import Frozen
from sellers.month import Month
from tests.books import Books


def refused(sql):
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        connection.cursor().execute(sql)


def post_something(books):
    books.rates("2020-11", balancing_fee="0.01")
    for account, option in (("A1", "standard"), ("W1", "wbs"), ("F1", "functional_storage")):
        books.customer(account, base=100, heat=1, seller="ACME", option=option)
    books.bill("A1", "2021-01", ccf=5_000)
    books.settle("2021-01")


def test_no_posting_notice_profile_or_history_can_be_updated_or_deleted(books):
    post_something(books)
    books.bill("A1", "2021-01", ccf=5_001)
    prices.record_waiver(Month(2021, 1), "Made up", by="supervisor")
    HeldClose.objects.create(month=Month(2021, 2), digest="0", by="clerk")
    guarded = [each for each in apps.get_models() if issubclass(each, Frozen) and each.objects.exists()]
    assert {each.__name__ for each in guarded} >= {
        *("Act", "Change", "Replaced", "Plan", "PlanShare", "Profile", "WbsAllocation", "StoragePlan"),
        *("Notice", "PoolNotice", "Member", "Close", "Reckoning", "Imbalance", "CustomerDetail"),
        *("LedgerLine", "CustomerFee", "Waiver", "HeldClose"),
    }
    for model in guarded:
        table, key = model._meta.db_table, model._meta.pk.column
        refused(f"UPDATE {table} SET {key} = {key}")
        refused(f"DELETE FROM {table}")


def test_the_ledger_cannot_be_rewritten_by_the_databases_own_shortcut(books):
    post_something(books)
    if connection.vendor == "sqlite":
        refused("INSERT OR REPLACE INTO balancing_ledgerline SELECT * FROM balancing_ledgerline")
    else:
        connection.check_constraints()  # PostgreSQL truncates nothing while checks are pending
        refused("TRUNCATE balancing_ledgerline CASCADE")


def test_the_guards_are_back_after_a_migration_rebuilds_a_table(transactional_db):
    post_something(Books().open("2020-04", "2021-01"))
    field = LedgerLine._meta.get_field("by")
    wider = field.clone()
    wider.max_length, wider.model = 300, LedgerLine
    wider.set_attributes_from_name("by")
    with connection.schema_editor() as editor:
        editor.alter_field(LedgerLine, field, wider)
        editor.alter_field(LedgerLine, wider, field)
    call_command("migrate", verbosity=0)
    refused("UPDATE balancing_ledgerline SET amount = amount + 1")
    refused("DELETE FROM balancing_ledgerline")

"""Seals: every frozen record and every fact is covered, and `verify` names the one that was altered."""

import hashlib
import re
from datetime import UTC, date, datetime
from decimal import Decimal

import polars as pl
import pytest
from django.apps import apps
from django.core.management import CommandError
from django.db import connection

from balancing import seals
from balancing.closing import adjustments, prices
from balancing.doubts import acceptances
from balancing.models import Close, Delivery, HeldClose, LedgerLine, Seal
from balancing.notices.redetermine import redetermine
from balancing.notices.withdraw import withdraw
from balancing.portal import questions
from balancing.seals import canonical, chain, checking, sections
from balancing.verify import verify
from sellers.db.frozen import Frozen
from sellers.models import Bill, Seller
from sellers.month import Month
from tests.books import Books, command
from tests.office import text
from tests.snapshots import once
from tests.tampering import seal_afresh, tamper, unguarded

FROZEN = [model for model in apps.get_models() if issubclass(model, Frozen) and model is not Seal]
JANUARY = Month(2021, 1)


def adjust(amount, reason="Agreed"):
    seller = Seller.objects.get(code="ACME")
    return adjustments.adjust(
        seller, "standard", JANUARY, amount=Decimal(amount), dth=Decimal(0), reason=reason, by="boss"
    )


def _fill_every_frozen_table():
    books = Books()
    books.rates("2020-04", balancing_fee="0.01")
    for account, option in (("A1", "standard"), ("W1", "wbs"), ("F1", "functional_storage")):
        books.customer(account, base=100, heat=1, seller="ACME", option=option)
    books.customer("W2", base=100, heat=1, seller="ACME", option="wbs")
    books.bill("A1", "2021-01", ccf=4_000)
    books.bill("A1", "2021-01", ccf=5_000)
    books.notice("2020-12")
    withdraw(JANUARY - 1, "A month too early", by="boss", today=(JANUARY - 2).start)
    books.notice("2021-01")
    books.rates("2021-01", shortfall_multiple=2, shortfall_tolerance=1)
    books.put(Delivery(seller=books.seller("ACME"), date=JANUARY.start, dth=1))
    line = adjust(500)
    prices.record_waiver(JANUARY, "Made up", by="boss")
    HeldClose.objects.create(month=JANUARY, digest="0", by="clerk")
    books.rates("2021-01", wacot=3)
    acceptances.accept(books.draft("close", "2021-01").doubts, "Made up", by="clerk")
    books.close("2021-01")
    questions.ask(line, "Why?", by="someone")
    seals.seal_history("Nightly check")


@pytest.fixture
def sealed(books):
    once(_fill_every_frozen_table)
    return books


def differences(*, recompute=False):
    """What `verify` says. Unless asked, it is spared the cost of working the months out again."""
    with pytest.MonkeyPatch.context() as patch:
        if not recompute:
            patch.setattr("balancing.verify.recomputed.differences", lambda last, closed: [])
        return "\n".join(verify().differences)


def names(model, pk, happened, said):
    return re.search(rf"(?im)^{re.escape(str(model._meta.verbose_name))} {pk} .*{happened}.*backup", said)


def first_row(model):
    row = model.objects.order_by("pk").first()
    assert row, f"Give {model.__name__} a row in _fill_every_frozen_table."
    return row.pk, model._meta.db_table, f"WHERE {model._meta.pk.column} = {row.pk}"


def a_change_to(model):
    """One that the table's own constraints allow."""
    types = {field.column: field.get_internal_type() for field in model._meta.fields if not field.primary_key}
    if "by" in types:
        return "\"by\" = 'somebody else'"
    for wanted, value in (
        ("BigIntegerField", 'coalesce("{}", 0) + 1'),
        ("TextField", "'{{}}'"),
        ("CharField", "'x'"),
        ("OneToOneField", '"{}" + 1000000'),
        ("ForeignKey", '"{}" + 1000000'),
    ):
        if columns := [column for column, kind in types.items() if kind == wanted]:
            return f'"{columns[0]}" = {value.format(columns[0])}'
    raise AssertionError(f"Say how to alter {model.__name__}.")


@pytest.mark.parametrize("model", FROZEN, ids=lambda model: model.__name__)
def test_a_changed_or_deleted_row_of_each_frozen_table_is_named(sealed, model):
    pk, table, where = first_row(model)
    with unguarded():
        tamper(f"UPDATE {table} SET {a_change_to(model)} {where}")
        assert names(model, pk, "was changed after seal", differences())
        tamper(f"DELETE FROM {table} {where}")
        assert names(model, pk, "was deleted after seal", differences())


def test_a_row_inserted_into_each_table_of_the_books_is_named(sealed):
    posted = {model: first_row(model) for model in FROZEN if not model.sealed_later}
    with unguarded():
        for model, (pk, table, where) in posted.items():  # moved, since a copy would break unique keys
            tamper(f"UPDATE {table} SET {model._meta.pk.column} = {pk + 10**6} {where}")
        said = differences(recompute=True)
    assert [m for m, (pk, *_) in posted.items() if not names(m, pk + 10**6, "is in no seal", said)] == []


def test_the_seals_cover_every_column_of_every_frozen_table(sealed):
    assert verify().differences == []
    covered = {each["table"]: set(each["columns"]) for seal in Seal.objects.all() for each in seal.sections}
    for table in (model._meta.db_table for model in FROZEN):
        described = connection.introspection.get_table_description(connection.cursor(), table)
        assert covered[table] == {column.name for column in described}


@pytest.mark.parametrize(
    ("sql", "named"),
    [
        ("UPDATE balancing_seal SET what = 'Nothing' WHERE number = 2", "Seal 2 was changed"),
        ("UPDATE balancing_seal SET sections = '7' WHERE number = 2", "Seal 2 cannot be read"),
        ("DELETE FROM balancing_seal WHERE number = 2", "Seal 2 was deleted"),
        ("DELETE FROM balancing_seal WHERE number >= 4", "(Close of January 2021) is in no seal"),
        ("UPDATE balancing_document SET content = '{}'", "S-000001 for January 2021) was changed"),
        ("UPDATE balancing_close SET at = '2021-01-01 00:00:00'", "(Close of January 2021) was changed"),
        ("UPDATE sellers_bill SET ccf = ccf + 1", "(A1: 2021-01-01 to 2021-02-01) was changed"),
        ("UPDATE sellers_seller SET name = 'Other'", "(Other (ACME)) was changed"),
        ("DELETE FROM sellers_rate WHERE name = 'dtrs'", "Rate rows were deleted outside Citygate"),
        (
            'INSERT INTO sellers_bill (customer_id, "start", "end", ccf, change_id) '
            "SELECT customer_id, '2019-01-01', '2019-02-01', ccf, change_id FROM sellers_bill",
            "Bill rows were added outside Citygate",
        ),
    ],
)
def test_an_altered_seal_document_time_or_fact_is_named_and_needs_a_backup(sealed, sql, named):
    with unguarded():
        tamper(sql)
        said = differences(recompute="sellers_" in sql)
    assert named in said
    assert "--revise" not in said


def test_each_act_adds_one_seal_chained_to_the_one_before(sealed):
    before = Seal.objects.count()
    sealed.notice("2021-02")
    adjust(1)
    prices.record_waiver(JANUARY + 1, "Made up", by="boss")
    sealed.close("2021-02")
    sealed.close("2021-02")  # again, which does nothing
    redetermine("Misread", by="boss", account="A1")
    chained = list(Seal.objects.order_by("number"))
    acts = ["Issued", "Posted", "Waived", "Closed", "Recalculated"]
    assert [seal.what.split()[0] for seal in chained[before:]] == acts
    assert [seal.previous for seal in chained] == ["", *(seal.digest for seal in chained[:-1])]
    assert verify().differences == []


def test_a_later_act_does_not_seal_a_row_that_was_slipped_in(sealed):
    forged = LedgerLine.objects.get(kind="adjustment")
    forged.pk, forged.close_month = None, JANUARY + 1
    forged.save()
    adjust(7)
    chain.seal_upgrade()
    [said] = verify().differences
    assert names(LedgerLine, forged.pk, "is in no seal", said)


def test_an_allocation_made_later_for_an_older_profile_is_sealed(sealed):
    sealed.enroll("A1", "2021-02", "ACME", "wbs")
    sealed.notice("2021-02")
    assert verify().differences == []
    with unguarded():
        tamper("UPDATE storage_wbsallocation SET wbsv = wbsv + 1")
        assert f"of A1 for 2020) was changed after seal {Seal.objects.count()}" in differences()


def test_a_sealed_fact_can_still_be_corrected_and_withdrawn(sealed):
    sealed.bill("A1", "2021-01", ccf=6_000)
    adjust(1)
    sealed.withdraw(Bill, ccf=6_000)
    assert verify().differences == []


def test_large_tables_of_facts_wait_for_the_night_and_are_named_by_block(sealed, monkeypatch):
    monkeypatch.setattr(chain, "MOST_HISTORY", 1)
    for module in (sections, checking):
        monkeypatch.setattr(module, "SMALL_ROWS", 5)
    with unguarded():
        seal_afresh()
        sealed.history("W1", "2019-01", "2019-12", lambda month: 10)
        adjust(1)
        assert "sellers_bill" not in [each["table"] for each in Seal.objects.last().sections]
        assert seals.seal_history("Nightly check").number == 3
        assert seals.seal_history("Nightly check") is None
        ids = sorted(Bill.objects.filter(customer__account="W1").values_list("id", flat=True))
        tamper(f"UPDATE sellers_bill SET ccf = 0 WHERE id = {ids[6]}")
        [said] = verify().differences
    assert said.startswith(
        f"At least one of the bills numbered {ids[5]} to {ids[9]} was changed after seal 3"
    )


def test_seals_made_row_by_row_verify_when_read_as_whole_columns(sealed, monkeypatch):
    monkeypatch.setattr(sections, "SMALL_ROWS", 1)
    assert list(checking.alterations()) == []


def test_bulk_rows_are_sealed_as_they_are_inserted_and_not_read_back(books, monkeypatch):
    books.rates("2020-04", balancing_fee="0.01")
    for number, option in enumerate(["wbs", "standard", "wbs", "standard"]):
        books.customer(f"A{number}", base=100, seller="ACME", option=option)
        books.bill(f"A{number}", "2021-01", ccf=5_000)
    read, read_back = sections.read_frozen, set()
    with monkeypatch.context() as patch:
        patch.setattr(sections, "SMALL_ROWS", 1)
        patch.setattr(sections, "read_frozen", lambda m, *rest: read_back.add(m.__name__) or read(m, *rest))
        books.settle("2021-01")
    assert len(books.fees()) == 2
    assert read_back & {"CustomerFee", "LedgerLine", "Member", "Profile", "WbsAllocation"} == {"LedgerLine"}
    assert list(checking.alterations()) == []


def test_books_without_seals_are_sealed_once_at_the_upgrade(sealed):
    with unguarded():
        seal_afresh()
        chain.seal_upgrade()
        assert Seal.objects.get() == seals.seal_covering(Close.objects.get())
        assert verify().differences == []
        tamper("UPDATE balancing_ledgerline SET amount = 1000 * amount WHERE kind = 'adjustment'")
        assert "(Manual adjustment for January 2021) was changed after seal 1" in differences()


def test_the_released_books_are_sealed_as_they_are_restored(released_books):
    assert [seal.what for seal in Seal.objects.all()] == ["Upgrade: the books as they stood"]
    with unguarded():
        tamper("UPDATE balancing_ledgerline SET reason = 'Other' WHERE kind = 'adjustment'")
        assert re.search(r"Manual adjustment .* was changed after seal 1", differences())


def test_a_migration_that_adds_a_column_and_a_table_breaks_no_seal_and_gets_its_own(sealed):
    with unguarded():
        with pytest.MonkeyPatch.context() as older:
            columns, tables = sections.columns_of, dict(sections.frozen_tables())
            del tables["balancing_waiver"]
            older.setattr(chain, "columns_of", lambda m: [c for c in columns(m) if c != "approved_by"])
            older.setattr(chain, "frozen_tables", lambda: tables)
            seal_afresh()
        chain.seal_upgrade()
        assert verify().differences == []
        tamper("UPDATE balancing_close SET approved_by = 'boss'")
        tamper("UPDATE balancing_waiver SET reason = 'Other'")
        assert differences().count("was changed after seal 2 (Upgrade") == 2


def test_a_seal_kept_elsewhere_shows_up_books_that_were_rewritten_and_sealed_again(sealed):
    noted = command("verify").splitlines()[-1]
    assert noted == Seal.objects.latest("number").digest
    adjust(1)
    assert "is in the chain" in command("verify", "--seal", noted[:16].upper())
    with unguarded():
        tamper("UPDATE balancing_close SET \"by\" = 'somebody else'")
        seal_afresh()
        assert "The books verify" in command("verify")
        with pytest.raises(CommandError, match=f"The seal {noted} is not in these books"):
            command("verify", "--seal", noted)
    with pytest.raises(CommandError, match="at least the first 16"):
        command("verify", "--seal", noted[:4])


def test_the_page_of_a_close_shows_its_own_seal_and_the_latest(sealed, signed_in):
    adjust(1)
    page = text(signed_in("viewer").get("/closes/2021-01/"))
    own, latest = (Seal.objects.get(what="Closed 2021-01"), Seal.objects.latest("number"))
    assert re.search(f"This close: seal {own.pk},.*{own.digest} The latest: .*{latest.digest}", page)


def test_the_canonical_form_is_the_documented_one():
    """Seals are kept for years, so no upgrade of a library may move a byte of it."""
    at = datetime(2021, 2, 5, 14, 30, tzinfo=UTC)
    plain = [(1, -(2**62), 'é,"\n', None), (2, None, "", date(2021, 1, 5))]
    others = [(True, at, '{"b": [1, null], "a": "é"}', None), (False, None, None, memoryview(b"abc"))]
    types = [
        f"{name}Field"
        for name in ("Auto", "Integer", "Text", "Date", "Boolean", "DateTime", "JSON", "Binary")
    ]
    time, json, file = (
        each.encode().hex()
        for each in (
            "2021-02-05T14:30:00.000000Z",
            '{"a":"\\u00e9","b":[1,null]}',
            hashlib.sha256(b"abc").hexdigest(),
        )
    )
    frame = pl.DataFrame(plain, orient="row")
    assert canonical.lines(frame) == b"1,-4611686018427387904,xc3a92c220a,\n2,,x,2021-01-05\n"
    rows = [canonical.line(types, first + rest) for first, rest in zip(plain, others, strict=True)]
    assert b"".join(rows).decode() == (
        f"1,-4611686018427387904,xc3a92c220a,,1,x{time},x{json},\n2,,x,2021-01-05,0,,,x{file}\n"
    )
    seal = Seal(number=1, at=at, what="Closed", columns={"t": ["id"]}, marks={"t": 2}, sections=[])
    hashed = b'[1,"2021-02-05T14:30:00.000000Z","Closed","",{"t":["id"]},{"t":2},[]]'
    assert seal.calculate_digest() == hashlib.sha256(hashed).hexdigest()
    assert canonical.runs([1, 2, 2, 3, 7, 9, 10]) == "1-3,7-7,9-10"
    assert canonical.ids_in("1-3,7-7,9-10") == [1, 2, 3, 7, 9, 10]

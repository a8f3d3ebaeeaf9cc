"""What happens around the reading: once only, dry runs, held rows, reversal and the command."""

import hashlib
import io
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection, transaction

from sellers import exports, facts
from sellers.files import loading, releasing
from sellers.files.held import open_rows
from sellers.files.reversal import Irreversible, reverse
from sellers.models import Bill, Change, Layout, MethodElection, Seller, Upload
from sellers.refusal import Problem, Refusal
from tests.sellers.files.conftest import bills

pytestmark = pytest.mark.usefixtures("known")

HEAD = "account,start,end,ccf,action\n"
FIRST = HEAD + "456,2024-01-10,2024-02-10,100,\n456,2024-02-10,2024-03-10,90,\n"
REBILL = HEAD + "456,2024-01-10,2024-02-10,110,\n"
AS_FIRST = ["456 2024-01-10 2024-02-10 100", "456 2024-02-10 2024-03-10 90"]


def latest():
    return Upload.objects.latest("pk")


def test_the_original_is_kept_and_each_fact_names_its_row(load):
    load("usage", FIRST)
    bill = Bill.objects.get(ccf=90)
    upload = bill.change.upload
    assert (bill.row, upload.path.read_text()) == (3, FIRST)
    assert upload.checksum == hashlib.sha256(FIRST.encode()).hexdigest()


def test_the_same_file_again_does_not_undo_a_later_rebill(load):
    load("usage", FIRST)
    load("usage", REBILL)
    assert "already loaded" in load("usage", FIRST).already_loaded
    assert bills()[0].endswith(" 110")
    assert load("usage", FIRST, again=True).replaced == 1


def test_a_dry_run_stores_nothing_and_hears_the_guards(load, refused):
    before = Change.objects.count(), Upload.objects.count()
    assert load("usage", FIRST, dry_run=True).new == 2

    def guard(**signal):
        raise Refusal(Problem("settled", "That month is settled.", ""))

    facts.changed.connect(guard, sender=MethodElection)
    try:
        for dry_run in (True, False):
            assert "settled" in refused(
                "methods", "seller,from_month,method\nNORTH,2024-01,rollover\n", dry_run=dry_run
            )
    finally:
        facts.changed.disconnect(guard, sender=MethodElection)
    assert (Change.objects.count(), Upload.objects.count()) == before
    assert not MethodElection.objects.exists()


def test_a_change_made_while_a_file_is_being_checked_is_not_missed(load, refused, monkeypatch):
    examine = loading.examine

    def overtaken(*arguments):
        monkeypatch.setattr(loading, "examine", examine)
        examined = examine(*arguments)
        load("usage", HEAD + "456,2024-01-20,2024-02-20,5,\n")
        return examined

    monkeypatch.setattr(loading, "examine", overtaken)
    assert "overlaps one on file" in refused("usage", FIRST)
    assert bills() == ["456 2024-01-20 2024-02-20 5"]


def test_a_layout_is_remembered_with_its_unit_and_dates(load, refused):
    head = "Premise,From,To,Menge\n"
    how = {"columns": {"account": "Premise", "ccf": "Menge"}, "unit": "mcf", "date_order": "day-first"}
    load("usage", head + "456,01/02/2024,01/03/2024,5\n", remember=True, **how)
    load("usage", "Menge,Premise,From,To\n6,456,01/03/2024,01/04/2024\n")
    assert bills() == ["456 2024-02-01 2024-03-01 50", "456 2024-03-01 2024-04-01 60"]


def test_our_own_headings_are_never_remembered_as_meaning_something_else(load):
    load("usage", REBILL, end_inclusive=True, remember=True)
    assert not Layout.objects.exists()


def test_held_rows_wait_until_they_are_loaded_corrected_or_dismissed(load):
    rows = "456,13/01/2024,12/02/2024,1,\n9,01/02/2024,01/03/2024,2,\nA-7,01/02/2024,01/03/2024,x,\n8,,,3,\n"
    assert load("usage", HEAD + rows, hold=True).new == 1
    upload = latest()
    assert [held.row for held in open_rows().order_by("row")] == [3, 4, 5]

    load("customers", "account,name,rate_class\n9,Nine,home\n")
    assert releasing.retry(upload, open_rows(), by="clerk").faulty == 2
    corrected = {4: ["A-7", "01/02/2024", "01/03/2024", "4", ""]}
    releasing.retry(upload, open_rows().filter(row=4), by="clerk", corrected=corrected)
    assert releasing.dismiss(open_rows(), by="clerk", reason="Not ours") == 1

    assert not open_rows().exists()
    assert bills() == [
        "456 2024-01-13 2024-02-12 1",
        "9 2024-02-01 2024-03-01 2",
        "A-7 2024-02-01 2024-03-01 4",
    ]
    assert Bill.objects.get(ccf=4).row == 4
    reverse(upload, by="clerk", reason="Wrong month")
    assert bills() == []


def test_a_held_row_does_not_undo_a_later_file(load):
    load("usage", HEAD + "9,2024-01-10,2024-02-10,1,\n", hold=True)
    upload = latest()
    load("customers", "account,name,rate_class\n9,Nine,home\n")
    load("usage", HEAD + "9,2024-01-10,2024-02-10,2,\n")
    releasing.retry(upload, open_rows(), by="clerk")
    assert "undo a change" in open_rows().get().causes[0][2]
    assert bills() == ["9 2024-01-10 2024-02-10 2"]


def test_a_cancel_is_held_with_its_faulty_rebill(load):
    load("usage", FIRST)
    load("usage", HEAD + "456,2024-01-10,2024-02-10,,cancel\n456,2024-01-10,2024-02-10,1O5,\n", hold=True)
    assert (bills(), open_rows().count()) == (AS_FIRST, 2)


def test_a_reversal_is_a_new_change_that_puts_everything_back(load):
    load("usage", FIRST)
    mistake = REBILL + "456,2024-02-10,2024-03-10,,cancel\n456,2024-02-10,2024-03-15,7,\n"
    load("usage", mistake)
    upload, as_of = latest(), facts.latest_change()
    for _ in range(2):
        reverse(upload, by="clerk", reason="Wrong file")
    assert bills() == AS_FIRST
    assert Change.objects.get(pk__gt=as_of).reverses.upload == upload
    assert sorted(facts.read(Bill, as_of)["ccf"]) == [70_000, 1_100_000]
    assert load("usage", mistake).cancelled == 1


def test_a_reversal_waits_for_later_changes_to_be_reversed(load):
    load("usage", FIRST)
    first = latest()
    load("usage", REBILL)
    with pytest.raises(Irreversible, match=f"changed again later .in {latest().name}"):
        reverse(first, by="clerk", reason="x")
    reverse(latest(), by="clerk", reason="x")
    reverse(first, by="clerk", reason="x")
    assert bills() == []


def test_a_reversal_may_not_overlap_bills_or_orphan_them(load):
    load("usage", FIRST)
    load("usage", HEAD + "456,2024-01-10,2024-02-10,,cancel\n")
    cancel = latest()
    load("usage", HEAD + "456,2024-01-15,2024-02-10,5,\n")
    with pytest.raises(Irreversible, match="overlaps"):
        reverse(cancel, by="clerk", reason="x")
    load("customers", "account,name,rate_class\n9,Nine,home\n")
    load("usage", FIRST.replace("456", "9"))
    with pytest.raises(Irreversible, match="named by bills"):
        reverse(Upload.objects.get(kind="customers"), by="clerk", reason="x")


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE sellers_bill SET customer_id = -1",
        "DELETE FROM sellers_customer",
        "UPDATE sellers_customer SET id = -id",
    ],
)
def test_the_database_keeps_bills_with_their_customers(load, statement):
    load("usage", FIRST)

    def run():
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(statement)
            connection.check_constraints()

    with pytest.raises(IntegrityError):
        run()


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_what_is_exported_loads_again_unchanged(load, format, monkeypatch):
    monkeypatch.setattr(exports, "EXCEL_ROWS", 3)
    for number, name in enumerate(["=1+1", "'@home", "'Tis", '-"a", b', "Zoë"]):
        facts.save(Seller(code=f"00{number}", name=name), by="clerk")
    load("usage", FIRST + "00123,2024-01-10,2024-02-10,0.0001,\n")
    for kind, columns, rows in (
        ("sellers", ["seller", "name"], Seller.objects.values_list("code", "name")),
        (
            "usage",
            ["account", "start", "end", "ccf"],
            Bill.objects.values_list("customer__account", "start", "end", "ccf"),
        ),
    ):
        report = load(kind, b"".join(exports.download(exports.Sheet(kind, columns, rows), kind, format)))
        assert (report.unchanged, report.new, report.replaced) == (len(rows), 0, 0)


def test_the_command_stops_at_the_first_refused_file_and_can_list_its_errors(tmp_path):
    contents = {"a.csv": REBILL, "b.csv": HEAD + "A-7,2024-01-10,2024-02-10,=1,\n", "c.csv": FIRST}
    for name, content in contents.items():
        (tmp_path / name).write_text(content)
    said, errors = io.StringIO(), tmp_path / "errors.csv"
    with pytest.raises(CommandError, match=r"(?s)b.csv was refused.*row 2, column ccf.*Not tried: c.csv"):
        call_command("load", "usage", *(tmp_path / name for name in contents), errors=errors, stdout=said)
    assert "a.csv: 1 new" in said.getvalue()
    assert Bill.objects.get().ccf == Decimal(110)
    assert (
        errors.read_text()
        .splitlines()[1]
        .startswith("A-7,2024-01-10,2024-02-10,'=1,,2,ccf,'=1,This is not a number")
    )
    with pytest.raises(CommandError, match="cannot be opened"):
        call_command("load", "usage", tmp_path / "absent.csv")

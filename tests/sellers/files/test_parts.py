"""Meters, pipelines and contracts add up; cancels and other commodities do not."""

import pytest
from django.urls import reverse

from balancing.models import Delivery, Imbalance
from sellers import facts
from sellers.files import releasing, reversal
from sellers.files.held import open_rows
from sellers.models import Bill, Enrollment, Upload
from tests.books import Books
from tests.office import text
from tests.sellers.files.conftest import bills

JANUARY = "456,2024-01-05,2024-02-05"
METERS = "account,start,end,meter,ccf,action"
ACTIONS = "account,start,end,ccf,action"


def file(head, *rows):
    return head + "".join(f"\n{JANUARY},{row}" for row in rows) + "\n"


def standing():
    """January's Ccf, if there is a bill."""
    return next((bill.split()[-1] for bill in bills()), None)


def latest():
    return Upload.objects.latest("pk")


def test_a_later_row_replaces_only_its_own_meter_and_one_without_replaces_all(known, load):
    load("usage", file(METERS, "007,12,", "M2,80,"))
    first = facts.latest_change()
    steps = [
        (["7,10,"], "90"),  # Excel has dropped the zeros
        (["m3,5,"], "95"),
        (["M2,,cancel"], "15"),
        (["M3,-5,", "M3,6,"], "16"),
        ([",40,"], "40"),
        (["M2,3,"], "3"),
        ([",,cancel", "M8,1,", "M9,1,"], "2"),
        (["M8,,cancel", "M9,,cancel"], None),
    ]
    for rows, ccf in steps:
        load("usage", file(METERS, *rows))
        assert standing() == ccf, rows
    assert [str(part) for part in facts.instances(Bill, first)[0].part_list] == ["007: 12 Ccf", "M2: 80 Ccf"]


def test_an_identical_part_changes_nothing(known, load):
    load("usage", file(METERS, "M1,12,", "M2,80,"))
    assert load("usage", file(METERS, "M2,80.0,")).unchanged == 1


def test_losing_parts_or_a_whole_is_a_warning(known, load):
    load("usage", file(METERS, "M1,12,", "M2,80,"))
    assert "replaces several parts" in load("usage", file(ACTIONS, "92,")).warnings[0]
    assert "replaces all of it" in load("usage", file(METERS, "M1,13,")).warnings[0]


@pytest.mark.parametrize(
    ("on_file", "rows", "cause"),
    [
        ("M1,12,", ["M1,5,", "M1,6,"], "Two different rows have the same key"),
        ("M1,12,", ["M1,5,", ",6,"], "A row with no meter is the whole"),
        ("M1,12,", ["M2,,cancel"], "nothing on file to cancel"),
        ("M1,12,", ["M1,-11,"], "matches no row"),
        (",92,", ["M1,12,cancel"], "was given whole"),
    ],
)
def test_parts_that_do_not_fit_are_refused(known, load, refused, on_file, rows, cause):
    load("usage", file(METERS, on_file))
    assert cause in refused("usage", file(METERS, *rows))


def test_reversing_a_file_takes_out_its_own_meters(known, load):
    load("usage", file(METERS, "M1,12,"))
    first = latest()
    load("usage", file(METERS, "M2,80,"))
    second = latest()
    load("usage", file(METERS, "M2,70,"))
    with pytest.raises(reversal.Irreversible, match="changed again later"):
        reversal.reverse(second, by="clerk", reason="x")
    for upload, left in ((first, "70"), (latest(), "80"), (second, None)):
        reversal.reverse(upload, by="clerk", reason="x")
        assert standing() == left


def test_a_held_meter_joins_the_rest_of_its_bill(known, load):
    load("usage", file(METERS, "M1,12,", "M2,8O,"), hold=True)
    releasing.retry(latest(), open_rows(), by="clerk", corrected={3: f"{JANUARY},M2,80,".split(",")})
    assert standing() == "92"


def test_meters_in_energy_are_converted_together_and_follow_the_factor(known, load):
    Books().rates("2024-02", conversion_factor=3)
    load("usage", file("account,start,end,meter,usage,unit", "A,1,therms", "B,0.1,Dth", "C,1,Mcf"))
    assert standing() == "10.6667"
    Books().rates("2024-02", conversion_factor=2)
    assert standing() == "11"
    bill = Bill.objects.get()
    bill.ccf = 9
    bill.save()
    assert (bill.parts, bill.given) == (None, None)


def test_deliveries_add_up_by_pipeline_and_contract(known, load):
    head = "seller,date,pipeline,contract,dth\n"
    for rows, dth in (
        (["East,K1,500", "East,K2,500", "West,,7"], 1007),
        (["East,K2,100"], 607),
        (["West,,-7"], 600),
        ([",,50"], 50),
    ):
        load("deliveries", head + "".join(f"NORTH,2024-01-01,{row}\n" for row in rows))
        assert Delivery.objects.get().dth == dth
    reversal.reverse(latest(), by="clerk", reason="x")
    assert [str(part) for part in Delivery.objects.get().part_list] == [
        "East, contract K1: 500 Dth",
        "East, contract K2: 100 Dth",
    ]


def test_pages_show_each_meter_as_it_was_with_its_own_file(books, load, signed_in):
    customer = books.customer("456", base=10_000, seller="ACME")
    books.notice("2021-01")
    for row in ("M1,200000", "M2,145000"):
        load("usage", f"account,start,end,meter,ccf\n456,2021-01-01,2021-02-01,{row}\n")
    books.close("2021-01")
    assert books.ledger() == [("2021-01", "ACME", "cashout", 3_500, 17_500)]
    load("usage", "account,start,end,meter,ccf\n456,2021-01-01,2021-02-01,M2,1\n")
    viewer, first = signed_in("viewer"), "Meter M1: 200000 Ccf . usage-1.csv , row 2"
    then = text(viewer.get(reverse("customer-month", args=[Imbalance.objects.get().pk, customer.pk])))
    now = text(viewer.get(reverse("customer", args=[customer.pk])))
    assert first in then
    assert "Meter M2: 145000 Ccf . usage-2.csv" in then
    assert first in now
    assert "Meter M2: 1 Ccf . usage-3.csv" in now


@pytest.mark.parametrize("on_file", [False, True])
@pytest.mark.parametrize(
    ("head", "rows"),
    [
        (ACTIONS, ["120,", "120,cancel", "98,"]),
        (ACTIONS, ["98,", "120,cancel", "120,"]),
        (ACTIONS, ["120,", ",cancel", "110,", "-110,void", "98,"]),
        (ACTIONS, ["120,", "-120,", "98,"]),
        ("account,start,end,ccf,Cancelled?", ["120,Y", "98,N"]),
        ("account,start,end,ccf,Void Ind", ["120,0", "120,1", "98,0"]),
        ("account,start,end,ccf,Status", ["120,Cancelled", "98,Final"]),
        ("account,start,end,ccf,Bill Type", ["120,Original", "120,CANCEL", "98,Rebill"]),
        ("account,start,end,ccf,Cancelled,Cancel reason", ["120,TRUE,Misread", "98,FALSE,"]),
        ("account,start,end,ccf,Meter Type", ["98,Natural Gas", "7,Potable Indoor", "9,Electric - Grid"]),
        ("account,start,end,ccf,Service", ["98,G", "7,W"]),
        ("account,start,end,ccf,Service Description", ["98,Gas Heat", "7,Residential Water Service"]),
        ("account,start,end,ccf,Record Status", ["120,Voided by clerk", "98,Active"]),
        ("account,start,end,ccf,voidflag", ["120,Y", "98,N"]),
    ],
)
def test_only_the_rebill_for_gas_stands(known, load, head, rows, on_file):
    if on_file:
        load("usage", file(ACTIONS, "120,"))
    load("usage", file(head, *rows))
    assert standing() == "98"


@pytest.mark.parametrize("on_file", [False, True])
def test_a_rebill_in_the_same_file_may_have_other_dates(known, load, on_file):
    if on_file:
        load("usage", file(ACTIONS, "120,"))
    load(
        "usage",
        file(ACTIONS, "120,", "120,cancel") + "456,2024-01-05,2024-02-06,98,\n456,2024-02-06,2024-03-06,5,",
    )
    assert bills() == ["456 2024-01-05 2024-02-06 98", "456 2024-02-06 2024-03-06 5"]


def test_a_row_marked_cancelled_withdraws_only_the_bill_that_it_describes(known, load, refused):
    head = "account,start,end,ccf,cancelled"
    load("usage", file(head, "98,"))
    assert "has another quantity" in refused("usage", file(head, "120,Y"))
    assert "gives it and then cancels it" in refused("usage", file(head, "98,N", "-98,N"))
    load("usage", file(head, "98,Y"))
    assert standing() is None


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Cancelled", "N"),
        ("Cancel Date", ""),
        ("Cancellation Fee", "25"),
        ("Payment Status", "Cancelled"),
        ("Notes", "Customer cancelled autopay"),
        ("Meter Type", "Rotary"),
        ("Service Type", "Firm"),
        ("Commodity", "Natural Gas"),
        ("Commodity Charge", "$12.50"),
        ("Heating Fuel", "Electric"),
        ("Account Name", "Power"),
        ("Utility", "Made-up Gas and Electric"),
        ("Service", "Water heating"),
        ("Address", "Water Street"),
        ("Business Unit", "East"),
        ("Unit Price", "0.95"),
        ("Meters", "1"),
        ("Read Type", "E"),
        ("Status", "Paid"),
    ],
)
def test_a_harmless_column_causes_no_question(known, load, heading, cell):
    report = load("usage", file(f"account,start,end,ccf,{heading}", f"98,{cell}"))
    assert (standing(), report.warnings) == ("98", [])


def test_enrollments_for_electricity_are_left_out_and_a_cancel_is_asked_about(known, load, refused):
    head = "account,from_month,seller,option"
    load("enrollments", f"{head},Commodity\n456,2024-04,NORTH,wbs,Gas\nA-7,2024-04,NORTH,wbs,Electric\n")
    assert Enrollment.objects.get().customer.account == "456"
    assert "may mark rows as cancelled" in refused("enrollments", f"{head},Void\n456,2024-04,NORTH,wbs,Y\n")

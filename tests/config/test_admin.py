"""Typing a fact goes by the same road as loading one."""

import re

from balancing.models import Utility
from sellers.models import Bill, Change, MethodElection, Seller
from tests.office import text


def test_a_typed_rebill_keeps_who_made_it_and_what_it_replaced(office, signed_in):
    client, bill = signed_in("clerk"), Bill.objects.get(customer__account="ACME-wbs", start="2020-12-01")
    address = f"/admin/sellers/bill/{bill.pk}/change/"
    before = Change.objects.count()
    form = {"customer": bill.customer_id, "start": "2020-12-01", "end": "2021-01-01", "ccf": "12.5"}
    doubted = client.post(address, form).content.decode()  # it is far below the profile
    agreed = re.search(r'name="agreed" value="(\w+)"', doubted)[1]
    assert client.post(address, form | {"agreed": agreed}).status_code == 302
    assert Change.objects.count() == before + 1
    page = text(client.get(address))
    assert "Ccf: 12.5 Entered by clerk" in page
    assert (
        "Before: customer: ACME-wbs Made-up ACME-wbs; start: 2020-12-01; end: 2021-01-01; Ccf: 320,000"
        in page
    )


def test_deleting_a_bill_withdraws_it(office, signed_in):
    bill = Bill.objects.first()
    signed_in("clerk").post(f"/admin/sellers/bill/{bill.pk}/delete/", {"post": "yes"})
    change = Change.objects.last()
    assert (change.by, change.cancelled, change.earlier_values.get().fact_id) == ("clerk", 1, bill.pk)
    assert not Bill.objects.filter(pk=bill.pk).exists()


def test_a_refused_change_is_explained_on_its_form(office, signed_in):
    client = signed_in("clerk")
    form = {"seller": Seller.objects.get(code="ACME").pk, "from_month": "2021-01", "method": "rollover"}
    page = text(client.post("/admin/sellers/methodelection/add/", form))
    assert "This would change the method of ACME in 2021-01, which has a notice" in page
    election = MethodElection.objects.get()
    page = text(
        client.post(f"/admin/sellers/methodelection/{election.pk}/delete/", {"post": "yes"}, follow=True)
    )
    assert "This would change the method of ZENITH in 2020-12" in page
    assert list(MethodElection.objects.all()) == [election]


def test_figures_out_of_range_and_bad_months_are_refused_by_name(installed, signed_in):
    client = signed_in("clerk")
    page = text(
        client.post("/admin/sellers/rate/add/", {"name": "fuel_loss", "from_month": "2021-01", "value": "4"})
    )
    assert "Fuel loss (fraction) must be from 0 to 0.99" in page
    page = text(
        client.post("/admin/sellers/rate/add/", {"name": "wacot", "from_month": "Jan", "value": "1e30"})
    )
    assert "Write it as YYYY-MM" in page
    assert "out of range" in page


def test_the_settings_can_be_saved_before_they_exist_and_the_audit_shows_it(installed, signed_in):
    client = signed_in("supervisor")
    form = {
        "name": "Made-up Gas",
        "seller_account": "142",
        "customer_account": "143",
        "closes_need_approval": "on",
        "days_to_pay": 20,
        "enrollment_cutoff_days": 10,
        "security_warning_days": 30,
    }
    client.post("/admin/balancing/utility/1/change/", form)
    assert (Utility.current().name, Utility.current().closes_need_approval) == ("Made-up Gas", True)
    assert "supervisor Change of settings: Settings" in text(client.get("/audit/"))

"""Every figure explains itself. The figures are those of tests/office.py."""

from balancing.models import CustomerFee, LedgerLine
from sellers.exact import gas
from sellers.files import load_file
from sellers.models import Customer, Profile
from sellers.rules import bills
from tests.office import text


def line(close, flow, kind="cashout", option="standard", seller="ACME"):
    return LedgerLine.objects.get(
        close_month=close, flow_month=flow, kind=kind, option=option, seller__code=seller
    )


def test_a_cash_out_shows_its_formula_with_its_numbers(office, signed_in):
    page = text(signed_in("viewer").get(f"/ledger/{line('2021-01', '2021-01', option='wbs').pk}/"))
    for said in (
        "Acme Energy owes the Company $17,500.00.",
        "345,000.0000 Ccf × 0.1 34,500.0000 Dth Company's method",
        "750 base ADCQ × 31 days 23,250 Dth",
        "34,500.0000 + 0.0000 − 7,750.0000 − 23,250 3,500.0000 Dth",
        "4.0000 + 1.0000 Adjusted WACOT + 0.0000 $5.0000 per Dth Leaf 153; leaf 155 rev. 10",
        "3,500.0000 Dth × $5.0000, to the cent $17,500.00",
    ):
        assert said in page


def test_an_adcq_shows_the_cap_and_what_is_carried(office, signed_in):
    # December left 1,000 Dth. February's base of 1,010 is already the MAX ADCQ, so none of it fits.
    page = text(signed_in("viewer").get(f"/adcq/{office.pool('2021-02', 'ZENITH').pk}/"))
    assert "1,000.0000 ÷ 28 days, dropping the fraction 35" in page
    assert "1,010 + 35, held between 0 and 1,010 1,010" in page
    assert "Carried forward 1,000.0000 + 0 × 28 days 1,000.0000" in page


def test_a_true_up_says_what_changed_and_for_whom(office, signed_in):
    page = text(signed_in("viewer").get(f"/ledger/{line('2021-01', '2020-12').pk}/"))
    assert "Billed, Ccf 320,000.0000 326,172.0000" in page
    assert "Unbilled customer-days 31 0" in page
    assert "MOVER Made-up MOVER Late bills 6,172.0000 −31 −310.0000" in page
    assert "ACME-standard" not in page
    assert "$6,536.00 due, less $5,000.00 posted before $1,536.00" in page


def test_a_true_up_names_a_corrected_price(office, signed_in):
    office.prices("2021-01", "4.1")
    office.close("2021-02")
    page = text(signed_in("viewer").get(f"/ledger/{line('2021-02', '2021-01').pk}/"))
    assert "Index $4.0000 $4.1000" in page
    assert "Highest midpoint, 2021-01-31 $4.0000 $4.1000" in page


def test_the_trail_reaches_the_file_and_row_and_outlives_corrections(office, signed_in, tmp_path):
    client, usage = signed_in("viewer"), tmp_path / "february.csv"
    usage.write_text(
        "account,start,end,ccf\nMOVER,2021-02-01,2021-03-01,1\nACME-standard,2021-02-01,2021-03-05,3200\n"
    )
    load_file("usage", usage, by="loader")
    office.close("2021-02")
    posted, customer = line("2021-02", "2021-02"), Customer.objects.get(account="ACME-standard")
    trail = [f"/ledger/{posted.pk}/", f"/imbalances/{posted.imbalance_id}/customers/{customer.pk}/"]
    assert f'href="{trail[1]}"' in client.get(trail[0]).content.decode()
    before = [text(client.get(address)) for address in trail]
    assert "3,200.0000 28 of 32 2,800.0000 february.csv , row 3, loaded by loader" in before[1]

    office.bill("ACME-standard", "2021-02-01", "2021-03-05", ccf=9_999)
    office.prices("2021-02", "9")
    office.rates("2021-02", conversion_factor=2)
    office.enroll("ACME-standard", "2021-02", "ZENITH")
    office.close("2021-03")
    assert [text(client.get(address)) for address in trail] == before


def test_a_storage_plan_shows_each_step(office, signed_in):
    # 7,000 Ccf a day, and 100 for each of a normal year's 4,530 degree days.
    profile = Profile.objects.get(customer__account="ACME-functional_storage")
    page = text(signed_in("viewer").get(f"/profiles/{profile.pk}/"))
    assert "ABLU 7,000.0000 × 365 days 2,555,000.0000" in page
    assert "PDHLR 453,000.0000 × 0.01 peak-day ratio 4,530.0000" in page
    assert "TCR (7,000.0000 + 4,530.0000) × 0.1 1,153.0000" in page


def test_a_fee_shows_its_steps(office, signed_in):
    fee = CustomerFee.objects.get(customer__account="ACME-standard", flow_month="2021-01")
    page = text(signed_in("viewer").get(f"/fees/{fee.pk}/"))
    assert "345,000.0000 billed − 7,000.0000 ADSU × 31 days, and not below 0 128,000.0000" in page
    assert "The customer owes the Company $1,280.00" in page


def test_a_bills_part_is_shown_as_it_was_stored_whatever_the_rule_has_become(office, signed_in, monkeypatch):
    monkeypatch.setattr(bills, "part", lambda month: gas("ccf"))
    mover = Customer.objects.get(account="MOVER")
    address = f"/imbalances/{office.imbalance('2020-12').pk}/customers/{mover.pk}/"
    page = text(signed_in("viewer").get(address))
    assert "2,345.0000 21 of 21 2,345.0000" in page
    assert "7,654.0000 10 of 20 3,827.0000" in page

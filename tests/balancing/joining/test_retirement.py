"""Retiring a Seller: who moves, what it costs, what is refused afterwards, and taking it back."""

from datetime import date
from decimal import Decimal

import pytest

from balancing.forecasts.retirement import Settlement
from balancing.models import Payment
from balancing.verify import verify
from sellers import retiring
from sellers.files import load_file, registry
from sellers.files.reversal import reverse
from sellers.models import Change, Customer, Enrollment, Rate, Retirement, Upload
from sellers.month import Month
from sellers.refusal import Refusal
from tests.office import seller_client, text

JULY = Month(2020, 7)
HEADER = "account,from_month,seller,option,action\n"


def on_file():
    rows = Enrollment.objects.values_list("customer__account", "from_month", "seller__code", "option")
    return {(account, str(month)): (seller, option) for account, month, seller, option in rows}


def retire(books, to=None, month=JULY, code="ACME"):
    return retiring.retire(books.seller(code), month, to and books.seller(to), by="boss", reason="Sold up")


def load(tmp_path, rows, **options):
    path = tmp_path / "enrollments.csv"
    path.write_text(HEADER + rows)
    return load_file("enrollments", path, by="clerk", **options)


@pytest.fixture
def acme(books):
    books.customer("STAYS", base=100)
    books.enroll("STAYS", "2020-04", "ACME", "wbs", agency_agreement_on=date(2020, 3, 2))
    books.customer("LATER", base=100)
    books.enroll("LATER", "2020-09", "ACME", "functional_storage", agency_agreement_on=date(2020, 6, 1))
    books.customer("GOING", base=100, seller="ACME", start="2020-04")
    books.enroll("GOING", "2020-10", "OTHER")
    books.customer("GONE", base=100, seller="ACME", start="2020-04")
    books.enroll("GONE", "2020-07", "OTHER")
    books.customer("CLOSED", base=100, seller="ACME", start="2020-04", closed_on="2020-07-01")
    return books.seller("ACME")


def test_a_transfer_keeps_each_option_and_takes_later_enrollments_too(books, acme):
    before = on_file()
    retire(books, "ZENITH")
    assert on_file() == before | {
        ("STAYS", "2020-07"): ("ZENITH", "wbs"),
        ("LATER", "2020-09"): ("ZENITH", "functional_storage"),
        ("GOING", "2020-07"): ("ZENITH", "standard"),
        ("CLOSED", "2020-07"): (None, "sales"),
    }
    assert not Enrollment.objects.filter(seller__code="ZENITH").exclude(agency_agreement_on=None)


def test_a_return_puts_everyone_on_sales_service(books, acme):
    before = on_file()
    retire(books)
    moved = [("STAYS", "2020-07"), ("LATER", "2020-09"), ("GOING", "2020-07"), ("CLOSED", "2020-07")]
    assert on_file() == before | dict.fromkeys(moved, (None, "sales"))


def test_a_seller_with_no_customers_can_retire_and_be_reinstated(books):
    retire(books)
    assert retiring.reinstate(books.seller("ACME"), by="boss", reason="Wrong one") == 0
    assert not Retirement.objects.exists()


def test_customers_cannot_go_to_a_retired_seller_nor_a_seller_retire_twice(books, acme):
    retire(books, code="ZENITH", month=Month(2030, 1))
    for to in ("ZENITH", "ACME"):
        with pytest.raises(Refusal, match="cannot take the customers"):
            retire(books, to)
    with pytest.raises(Refusal, match="already retired, from January 2030"):
        retire(books, code="ZENITH")


@pytest.mark.parametrize(
    ("to", "storage"),
    [
        # 113.25 Dth a day were injected for the 91 days of April to June: $3 a Dth, and a DTRS of $0.20.
        (
            None,
            [("ACME", "storage_sale", "-10305.75", "-30917.25"), ("ACME", "dtrs", "-10305.75", "-2061.15")],
        ),
        (
            "ZENITH",
            [
                ("ACME", "storage_sale", "-10305.75", "-30917.25"),
                ("ZENITH", "storage_purchase", "10305.75", "30917.25"),
            ],
        ),
    ],
)
def test_the_preview_shows_what_the_close_then_posts(books, to, storage):
    books.elect("ACME", "rollover")
    books.customer("S", base=0, heat=214, seller="ACME", option="functional_storage", start="2020-06")
    books.customer("A", base=1_000, seller="ACME")  # 100 Dth a day
    books.notice("2020-06")
    books.bill("A", "2020-06", ccf=32_000)  # 200 Dth over, and not closed yet
    proposal = retiring.propose(books.seller("ACME"), JULY, to and books.seller(to))
    changes = Change.objects.count()
    lines = Settlement(proposal, date(2020, 7, 1)).lines
    assert Change.objects.count() == changes
    shown = {(line.seller.code, line.kind, line.dth, line.amount) for line in lines}
    # The storage pool's ADCQ of 113 is a quarter of a Dth short on each of June's 30 days.
    buyouts = [("ACME", "rollover_buyout", "200", "1000"), ("ACME", "rollover_buyout", "7.5", "37.5")]
    assert shown == {(*names, Decimal(dth), Decimal(amount)) for *names, dth, amount in storage + buyouts}

    retire(books, to)
    books.close("2020-06")
    books.notice("2020-07")
    books.close("2020-07")
    assert shown <= {line[1:] for line in books.ledger("2020-07")}
    assert verify().differences == []


@pytest.mark.parametrize(("method", "kind"), [("rollover", "rollover_buyout"), ("cashout", "cashout")])
def test_gas_already_noticed_for_the_month_is_paid_back(books, method, kind):
    books.elect("ACME", method)
    books.customer("A", base=1_000, seller="ACME")
    books.notice("2020-07")
    [line] = Settlement(retiring.propose(books.seller("ACME"), JULY), date(2020, 7, 2)).lines
    assert (line.kind, line.dth, line.amount) == (kind, -3_100, -15_500)
    retire(books)
    books.close("2020-07")
    assert ("2020-07", "ACME", kind, -3_100, -15_500) in books.ledger()


def test_a_missing_rate_leaves_the_total_unknown(books):
    books.customer("S", base=0, heat=214, seller="ACME", option="functional_storage")
    books.notice("2020-06")
    books.withdraw(Rate, name="dtrs")
    settlement = Settlement(retiring.propose(books.seller("ACME"), JULY), date(2020, 6, 10))
    assert settlement.amount is None
    assert [problem.about["rate"] for problem in settlement.lacking] == ["dtrs"]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("GONE,2020-08,ACME,standard,", r"ACME is retired from 2020-07 \(row 2"),
        ("LATER,2020-05,ACME,standard,", "would run on into that month"),
        ("STAYS,2020-07,,sales,cancel", "the cancel would put the customer back"),
    ],
)
def test_a_file_cannot_leave_a_customer_with_a_retired_seller(books, acme, tmp_path, row, said):
    retire(books)
    before, rows = on_file(), f"{row}\nGOING,2020-12,OTHER,wbs,\n"
    with pytest.raises(Refusal, match=said):
        load(tmp_path, rows)
    assert on_file() == before
    assert load(tmp_path, rows, hold=True).faulty == 1
    assert on_file() == before | {("GOING", "2020-12"): ("OTHER", "wbs")}


def test_months_before_the_retirement_can_still_be_corrected(books, acme, tmp_path):
    retire(books)
    rows = "STAYS,2020-05,ACME,standard,\nLATER,2020-05,ACME,wbs,\nLATER,2020-07,,sales,\n"
    assert load(tmp_path, rows).new == 3


def test_reversing_a_load_cannot_give_a_retired_seller_a_customer_back(books, acme, tmp_path):
    load(tmp_path, "STAYS,2020-06,OTHER,wbs,\n")
    retire(books)
    with pytest.raises(Refusal, match="retired from July 2020"):
        reverse(Upload.objects.get(), by="clerk", reason="Wrong file")


def test_forms_the_admin_and_scripts_refuse_a_retired_seller(books, acme, signed_in):
    retire(books)
    before, clerk, customer = on_file(), signed_in("clerk"), Customer.objects.get(account="GONE")
    typed = {"customer": customer.pk, "from_month": "2020-08", "seller": acme.pk, "option": "wbs"}
    for address in (f"/customers/{customer.pk}/switch/", "/admin/sellers/enrollment/add/", "/customers/add/"):
        assert "Acme Energy (ACME)</option>" not in clerk.get(address).content.decode()
        assert "That Seller has retired" in text(clerk.post(address, typed))
    with pytest.raises(Refusal, match="would leave account GONE with it"):
        Enrollment(customer=customer, from_month=JULY + 1, seller=acme, option="wbs").save()
    with pytest.raises(Refusal, match="would leave account STAYS with it"):
        Enrollment.objects.filter(customer__account="STAYS", from_month=JULY).delete()
    with pytest.raises(Refusal, match="still has account GOING and 1 other in July 2020"):
        Retirement(seller=books.seller("OTHER"), from_month=JULY).save()
    assert on_file() == before
    kind = registry.kind_named("enrollments")
    assert list(kind.choices(kind.column["seller"])) == ["OTHER"]


def test_reinstating_puts_back_everything_that_has_not_been_changed_since(books, acme):
    before = on_file()
    retire(books, "ZENITH")
    books.enroll("GOING", "2020-07", "OTHER", "wbs")
    books.enroll("STAYS", "2020-07", "OTHER")
    books.enroll("STAYS", "2020-07", "ZENITH", "wbs")  # an edit that was itself put back
    assert retiring.undoing(acme.retirement).changed_since == 1
    assert retiring.reinstate(acme, by="boss", reason="Wrong Seller") == 3
    assert on_file() == before | {("GOING", "2020-07"): ("OTHER", "wbs")}
    assert Enrollment.objects.get(customer__account="LATER").agency_agreement_on == date(2020, 6, 1)
    retire(books, month=JULY + 1)


def test_a_seller_that_starts_again_leaves_its_old_customers_where_they_are(books, acme):
    retire(books, "ZENITH")
    before = on_file()
    retiring.reinstate(acme, by="boss", reason="Back in business", with_customers=False)
    assert on_file() == before
    books.enroll("GONE", "2021-01", "ACME")


def test_a_supervisor_previews_retires_and_reinstates_in_the_browser(office, signed_in):
    boss, acme, zenith, before = (
        signed_in("supervisor"),
        office.seller("ACME"),
        office.seller("ZENITH"),
        on_file(),
    )
    address = f"/sellers/{acme.pk}/retire/?from_month=2021-03&to={zenith.pk}"
    preview = boss.get(address)
    assert "3 customers to Zenith Energy (ZENITH)" in text(preview)
    assert "Notice already issued: March 2021" in text(preview)
    assert "Storage sale" in text(preview)
    stale = {"reason": "Sold up", "digest": preview.context["proposal"].digest}
    office.enroll("MOVER", "2021-05", "ACME")
    again = boss.post(address, stale)
    assert "changed since the preview" in text(again)
    confirmed = stale | {"digest": again.context["proposal"].digest}
    assert "Retired Acme Energy (ACME) from March 2021: 4" in text(boss.post(address, confirmed, follow=True))
    assert "already retired" in text(boss.post(address, confirmed, follow=True))

    own = text(seller_client("ACME").get("/portal/"))
    assert "Retired from March 2021" in own
    assert "zenith" not in own.lower()
    assert "Sold up" not in own

    address = f"/sellers/{acme.pk}/reinstate/"
    assert "Enrollments to put back 4" in text(boss.get(address))
    boss.post(address, {"reason": "The sale fell through", "with_customers": "on"})
    assert on_file() == before | {("MOVER", "2021-05"): ("ACME", "standard")}
    assert verify().differences == []


def test_a_retired_seller_leaves_the_lists_once_its_account_is_settled(books, signed_in):
    def listed(**query):
        return [row.record.code for row in boss.get("/sellers/", query).context["listing"].page]

    def offered(**query):
        return "Acme Energy" in text(boss.get("/ledger/adjust/", query))

    boss, acme = signed_in("supervisor"), books.seller("ACME")
    books.customer("A", base=1_000, seller="ACME")
    books.bill("A", "2020-06", ccf=32_000)  # 200 Dth over, at $5
    books.settle("2020-06")
    retire(books, "ZENITH")
    books.settle("2020-07")
    assert "Retired from 2020-07" in text(boss.get("/sellers/"))
    assert (listed(), offered()) == (["ACME", "ZENITH"], True)
    books.put(Payment(seller=acme, reference="Check 1", date=date(2020, 8, 20), amount=Decimal(1_000)))
    assert (listed(), offered()) == (["ZENITH"], False)
    assert listed(show="retired") == listed(q="acme") == ["ACME"]
    assert offered(seller=acme.pk)
    assert "Acme Energy" not in text(boss.get("/admin/balancing/delivery/add/"))
    assert "Acme Energy (ACME)</option>" in boss.get("/ledger/").content.decode()

"""What pages and documents say to a clerk or a Seller who is new to them."""

import io
import re
from decimal import Decimal

import pytest
from pypdf import PdfReader

from balancing.closing.needed_rates import needed_rates
from balancing.documents import pdf
from balancing.documents.fonts import paragraph
from balancing.documents.notice import notice_content
from balancing.documents.rollover import rollover_section
from balancing.models import Document, Notice, PoolNotice
from balancing.rules.rollover import Balance
from sellers.models import Customer, Rate, Seller
from sellers.month import Month
from sellers.tariff import Tariff
from sellers.web.wording import without_flags
from tests.office import text


@pytest.mark.parametrize(
    ("said", "shown"),
    [
        ("Adjusted WACOT (wacot) is missing.", "Adjusted WACOT is missing."),
        ("Record it on the enrollment (agency_agreement_on).", "Record it on the enrollment."),
        ("Name it (--point).", "Name it."),
        ("Acme Energy (ACME) is retired.", "Acme Energy (ACME) is retired."),
    ],
)
def test_a_page_leaves_out_flags_and_the_names_that_files_use(said, shown):
    assert without_flags(said) == shown


def test_a_month_needs_the_rates_of_its_own_charges(office):
    every_month = {"conversion_factor", "wacot", "fuel_loss"}
    assert needed_rates(Month(2021, 3), Tariff()) == {*every_month, "wbs_price"}


def test_a_customer_new_to_functional_storage_calls_for_the_storage_gas_price(books):
    books.customer("F1", base=100, heat=10)
    books.enroll("F1", "2020-07", "ACME", "functional_storage")
    books.notice("2020-07")
    needed = {"conversion_factor", "wacot", "fuel_loss", "storage_gas_price"}
    assert needed_rates(Month(2020, 7), Tariff()) == needed


def test_a_month_with_only_rollover_needs_no_cash_out_rate(books):
    books.elect("ACME", "rollover")
    books.customer("A1", base=100, seller="ACME")
    books.notice("2020-07")
    assert needed_rates(Month(2020, 7), Tariff()) == {"conversion_factor"}


def test_the_rates_page_names_what_is_missing_and_tucks_away_the_rest(office, signed_in):
    for name in ("wacot", "balancing_fee"):
        Rate.objects.filter(name=name).delete()
    page = signed_in("clerk").get("/rates/2021-02/")
    assert "February 2021 still needs: Adjusted WACOT and Balancing Fee." in text(page)
    in_view, tucked = page.content.decode().split("<details")
    assert 'id="id_wacot"' in in_view
    assert 'id="id_balancing_fee"' in in_view
    assert 'id="id_peak_day_ratio"' in tucked


@pytest.mark.parametrize(("second", "is_explained"), [([0, 25] + [0] * 10, True), ([25] + [0] * 11, False)])
def test_a_notice_explains_a_max_adcq_above_every_month_of_its_table(second, is_explained):
    notice = Notice(month=Month(2020, 4), capacity="released", standard_name="Standard")
    figures = {"notice": notice, "month": notice.month, "customers": 1, "adjustment": 0, "method": "cashout"}
    pools = [
        PoolNotice(option=option, year_adcqs=year, base_adcq=year[0], adcq=year[0], max_adcq=most, **figures)
        for option, year, most in (("standard", [2152] + [100] * 11, 2152), ("wbs", second, 25))
    ]
    year = notice_content(notice, pools, "")["sections"][-1]
    assert year["rows"][-1]["cells"] == ["MAX ADCQ: each option's highest month", "2,152", "25", "2,177"]
    assert ("above the highest month of all options together, 2,152" in year["note"]) == is_explained


def test_a_notice_defines_its_terms_and_those_in_the_definitions(office):
    terms = dict(Document.objects.filter(kind="notice").last().content["terms"])
    assert {"Base ADCQ", "Adjustment", "Citygate", "Plan year", "TCR", "PDHLR", "AHLR", "ABLU"} <= set(terms)


def test_the_rollover_account_says_which_way_gas_went():
    balances = {
        "Standard": Balance(rolled_over=Decimal(-11_000), repaid=Decimal(-10_654)),
        "WBS": Balance(rolled_over=Decimal(500), repaid=Decimal(310)),
    }
    assert [row["cells"] for row in rollover_section(balances)["rows"]] == [
        ["Imbalances rolled over", "−11,000.0000", "500.0000"],
        ["Repaid by the Seller, through higher ADCQs", "0.0000", "−310.0000"],
        ["Returned to the Seller, through lower ADCQs", "10,654.0000", "0.0000"],
        ["Balance", "−346.0000", "190.0000"],
    ]


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        *((name, name) for name in ("Łódź <Gaz> & Şirket", "Nguyễn Газ Ενέργεια", "東京ガス", "한국가스")),
        ("Gas அ", "Gas [U+0B85]"),
    ],
)
def test_a_pdf_prints_names_beyond_western_europe(name, printed):
    content = dict.fromkeys(("utility", "address", "date", "title", "headline", "remark"), "")
    content |= {"seller": name, "sections": [], "terms": []}
    drawn = pdf.draw("N-000001", content)
    assert f"To {printed}" in " ".join(PdfReader(io.BytesIO(drawn)).pages[0].extract_text().split())
    assert drawn == pdf.draw("N-000001", content)


def test_a_pdf_draws_a_hebrew_name_from_right_to_left():
    drawn = paragraph("To אב גד (AB)", pdf.BODY)
    drawn.wrap(500, 50)
    assert "".join(word.text for word in drawn.blPara.lines[0].words) == "To דג בא (AB)"


def test_a_backdated_switch_calls_the_option_what_its_form_does(office, signed_in):
    customer, seller = Customer.objects.get(account="MOVER"), Seller.objects.get(code="ACME")
    typed = {"from_month": "2010-01", "seller": seller.pk, "option": "standard"}
    said = text(signed_in("clerk").post(f"/customers/{customer.pk}/switch/", typed))
    assert "Acme Energy (ACME) on Standard" in said
    assert "Balancing" not in said


def test_record_screens_speak_in_our_own_words(books, signed_in):
    boss = signed_in("supervisor")
    assert "Nothing is on file here yet." in text(boss.get("/admin/balancing/criticalday/"))
    added = boss.post("/admin/sellers/seller/add/", {"code": "NEW", "name": "New Gas"}, follow=True)
    assert "Added New Gas (NEW)." in text(added)
    assert "successfully" not in text(added)
    form = re.search(r'href="([^"]+/change/)"[^>]*>NEW', added.content.decode())[1]
    assert "Withdraw this Seller" in text(boss.get(form))
    withdrawal = form.replace("change", "delete")
    assert "It stays in the history" in text(boss.get(withdrawal))
    assert "Withdrew New Gas (NEW)." in text(boss.post(withdrawal, {"post": "yes"}, follow=True))
    assert not re.search("Acts|Reckonings|Sendings|Plan shares", text(boss.get("/admin/")))


def test_set_up_includes_colleagues_and_is_led_back_to_until_the_first_notice(books, signed_in):
    boss = signed_in("supervisor")
    assert "Add a colleague" in text(boss.get("/"))
    assert "Back to the set-up list" in text(boss.get("/rates/2020-07/"))
    books.customer("A1", base=100, seller="ACME")
    books.notice("2020-07")
    assert "Back to the set-up list" not in text(boss.get("/rates/2020-07/"))

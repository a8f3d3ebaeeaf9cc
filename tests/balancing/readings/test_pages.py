"""The Readings pages, and what statements and explanations say of the choices."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from balancing.models import Document, LedgerLine
from sellers.files import load_file
from sellers.models import Customer, Reading
from sellers.refusal import Refusal
from sellers.tariff import Tariff
from tests.balancing.readings.conftest import choose
from tests.books import month
from tests.office import seller_client, text

TO_DAYS = "/readings/spread/change/?choice=days&from_month=2020-12"
# December loses 2 × 300 Ccf to January. At the same price, no money moves.
MOVES = "ACME 0 120 0 $0.00"


def confirm(client, address):
    seen = re.search(r'name="seen" value="(.+?)"', client.get(address).text)[1]
    return client.post(address, {"seen": seen, "note": "As the full tariff says"}, follow=True)


def test_the_page_shows_what_the_other_choice_would_have_changed(winter, signed_in):
    page = text(signed_in("viewer").get("/readings/"))
    assert "Had it been “by days” from December 2020 to February 2021" in page
    assert MOVES in page
    # Unbilled at plan: 32 days of December lose 9 Ccf, 16 of January gain 21, and 28 of February gain 11.
    assert "ACME 36 93 0 $178.00" in page
    assert "fuel losses calculated at 100% load factor" in page
    assert "The tariff is silent" in page


def test_the_page_shows_what_a_late_buyout_cost(misread, signed_in):
    misread.bill("A1", "2020-12", ccf=31_000)
    misread.close("2021-03")
    assert "ACME 3,100 −$27,900.00" in text(signed_in("viewer").get("/readings/"))


def test_a_change_is_previewed_and_the_next_close_posts_what_it_showed(winter, signed_in):
    client = signed_in("supervisor")
    winter.prices("2021-01", 6)
    winter.close("2021-02", revise="January's prices")
    assert "ACME 0 120 0 $120.00" in text(client.get(TO_DAYS))
    assert Tariff().reading("spread", month("2020-12")) == "weather"
    assert "The reading is saved." in text(confirm(client, TO_DAYS))
    winter.close("2021-03")
    assert winter.ledger("2021-03", flow_month__lt="2021-03") == [
        ("2020-12", "ACME", "cashout", -60, -300),
        ("2021-01", "ACME", "cashout", 60, 420),
    ]
    line = LedgerLine.objects.get(close_month="2021-03", flow_month="2020-12")
    assert "Spreading a bill By weather By days" in text(client.get(f"/ledger/{line.pk}/"))


def test_a_preview_that_is_out_of_date_saves_nothing(winter, signed_in):
    client = signed_in("supervisor")
    address = "/readings/fuel/change/?choice=on_index&from_month=2021-03"
    seen = re.search(r'name="seen" value="(.+?)"', page := client.get(address).text)[1]
    assert "No closed month changes" in page
    winter.bill("A1", "2020-07", ccf=620)
    assert "nothing is saved" in text(client.post(address, {"seen": seen}))
    assert not Reading.objects.filter(name="fuel").exists()


def test_the_admin_leads_to_the_preview_before_it_changes_anything(winter, signed_in):
    client, reading = signed_in("supervisor"), Reading.objects.get(name="spread")
    form = {"name": "spread", "from_month": "2020-12", "choice": "days"}
    assert client.post("/admin/sellers/reading/add/", form).url == TO_DAYS
    withdraw = client.post(f"/admin/sellers/reading/{reading.pk}/delete/", {"post": "yes"}).url
    assert list(Reading.objects.filter(name="spread")) == [reading]
    assert MOVES in text(client.get(withdraw))
    confirm(client, withdraw)
    assert not Reading.objects.filter(name="spread").exists()


def test_only_a_supervisor_loads_a_file_of_readings_and_sees_its_true_up_first(winter, signed_in, run_jobs):
    def upload(client):
        file = SimpleUploadedFile("readings.csv", b"reading,from_month,choice\nspread,2020-12,days\n")
        return client.post("/imports/upload/", {"kind": "readings", "file": file})

    assert upload(signed_in("clerk")).status_code != 302
    client = signed_in("supervisor")
    address = upload(client).url
    run_jobs()
    assert MOVES in text(client.get(address))


def test_a_choice_of_another_reading_is_refused_by_name(installed, tmp_path):
    file = tmp_path / "readings.csv"
    file.write_text("reading,from_month,choice\nfuel,2021-01,weather\n")
    with pytest.raises(Refusal, match="The choices for fuel are grossed_up and on_index"):
        load_file("readings", file, by="test")


def test_set_up_has_the_recommended_choices_selected(installed, signed_in):
    client = signed_in("supervisor")
    assert "Choose the readings" in text(client.get("/"))
    selected = dict(re.findall(r'name="(\w+)" value="(\w+)" checked', client.get("/readings/set-up/").text))
    client.post("/readings/set-up/", selected)
    assert Tariff().readings(month("2005-01")) == {
        "spread": "weather",
        "unbilled": "weather",
        "late_buyout": "first_month",
        "usage_at": "citygate",
        "fuel": "grossed_up",
    }


def test_set_up_cannot_change_closed_months_unseen(misread, signed_in):
    chosen = {**Tariff().readings(month("2021-01")), "spread": "weather"}
    assert signed_in("supervisor").post("/readings/set-up/", chosen).url == "/readings/"
    assert not Reading.objects.exists()


def test_explanations_and_statements_give_the_choices_that_were_used(winter, signed_in):
    choose(winter, "2020-12", spread="days", unbilled="plan")  # later, so they must not show
    pool, customer = winter.imbalance("2020-12"), Customer.objects.get(account="A1")
    address = f"/imbalances/{pool.pk}/customers/{customer.pk}/"
    page = text(signed_in("viewer").get(address))
    assert "1,000.0000 Ccf above the summer's level (10.0000 Ccf a day" in page
    assert "this month takes 600 of 750 of that, and 15 of 30 of the rest" in page
    assert (
        "(624 HDD on those days − 16 × 930 ÷ 31 normal), and not below 0) × 0.1 Dth per Ccf = 78.4000 Dth"
        in page
    )

    seller = seller_client("ACME")
    assert "above the summer's level (10" not in text(seller.get(f"/portal{address}"))  # before it served
    statement = text(seller.get(f"/portal/documents/{Document.objects.statements().first().number}/"))
    assert "The Company's methods" in statement
    assert "moved to that day's actual weather" in statement

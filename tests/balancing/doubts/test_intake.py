"""The same doubts, raised where the fact comes in and before it is saved."""

import re
from datetime import date
from decimal import Decimal

import pytest

from balancing.models import IndexPoint, Thresholds
from sellers.files import drop, load_file
from sellers.files.reversal import reverse
from sellers.jobs.alerts import troubles
from sellers.models import Bill, Customer, Rate, Upload
from tests.books import POINT, command, days_of
from tests.office import text

TENFOLD = "account,start,end,ccf\nA1,2021-01-01,2021-02-01,3450000\n"
FAR = (
    "The bills of January 2021 for ACME's Standard pool come to 3,450,000 Ccf, 11.1 times the 310,000 that "
    "their profiles expect. At stake: 314,000 Dth."
)


@pytest.fixture
def doubted(tmp_path):
    """What a dry run of a file doubts."""

    def dry_run(kind, content):
        (path := tmp_path / "file.csv").write_text(content)
        return " ".join(load_file(kind, path, by="clerk", dry_run=True).doubts)

    return dry_run


def agreed(response):
    return {"agreed": re.search(r'name="agreed" value="(\w+)"', response.content.decode())[1]}


def wbs_price():
    return Rate.objects.get(name="wbs_price", from_month="2021-01").value


@pytest.mark.parametrize("screen", ["rates page", "admin"])
def test_a_typed_rate_is_doubted_before_it_is_saved(books, signed_in, screen):
    clerk, address = signed_in("clerk"), "/rates/2021-01/"
    typed = {"wbs_price": "49.823"}
    if screen == "admin":
        address = f"/admin/sellers/rate/{Rate.objects.get(name='wbs_price', from_month='2021-01').pk}/change/"
        typed = {"name": "wbs_price", "from_month": "2021-01", "value": "49.823"}
    asked = clerk.post(address, typed)
    assert "WBS price for January 2021 is 49.823, 8.3 times the 6 of December 2020." in text(asked)
    assert wbs_price() == 6

    other = {name: value.replace("49.823", "498.23") for name, value in typed.items()}
    assert clerk.post(address, other | agreed(asked)).status_code == 200  # the tick was for another figure
    assert clerk.post(address, typed | agreed(asked)).status_code == 302
    assert wbs_price() == Decimal("49.823")


def test_loaded_rates_meet_the_thresholds_of_the_close(books, doubted):
    rates = "rate,from_month,value\nwacot,2021-07,2\nwbs_price,2021-07,12.5\nconversion_factor,2021-07,1.04\n"
    assert re.findall(r"(\w+) for July", doubted("rates", rates)) == ["factor", "price"]
    Thresholds(id=1, rate_times=3, factor_percent=4).save()
    assert doubted("rates", rates) == ""


def test_a_tenfold_file_is_doubted_by_the_command_which_goes_ahead(january, tmp_path):
    (path := tmp_path / "usage.csv").write_text(TENFOLD)
    assert f"Doubt: {FAR}" in command("load", "usage", path)
    assert Bill.objects.get().ccf == 3_450_000


def test_bills_that_straddle_months_are_judged_whole(books, doubted):
    books.customer("A1", base=0, heat=100, seller="ACME")  # nothing in September, 1,000 Ccf a day in October
    books.notice("2020-09")
    books.notice("2020-10")
    assert doubted("usage", "account,start,end,ccf\nA1,2020-09-11,2020-10-11,20000\n") == ""
    assert "2 times the 10,000" in doubted("usage", "account,start,end,ccf\nA1,2020-09-11,2020-10-11,20001\n")


def test_before_any_profile_a_file_is_set_against_last_year(books, doubted):
    books.customer("A1")
    books.history("A1", "2019-12", "2020-01", lambda month: 1_000)
    assert doubted("usage", "account,start,end,ccf\nA1,2020-12-21,2021-01-20,60000\n") == ""
    said = doubted("usage", "account,start,end,ccf\nA1,2020-12-21,2021-01-20,300000\n")
    assert "10 times the 30,000 that those accounts used a year before" in said


@pytest.mark.parametrize("ending", ["reversed", "checked"])
def test_the_drop_folder_loads_a_doubted_file_with_an_alert(january, signed_in, settings, tmp_path, ending):
    settings.DROP_FOLDER = tmp_path
    (path := tmp_path / "usage.csv").write_text(TENFOLD)
    assert drop.take(drop.Dropped("usage", path, path.stat())) == "done"
    [alert], clerk = troubles(), signed_in("clerk")
    assert FAR in alert.detail
    assert FAR in text(clerk.get(alert.link))
    if ending == "reversed":
        reverse(Upload.objects.get(), by="clerk", reason="In tenths")
    else:
        clerk.post(alert.link, {"checked": ""})
    assert troubles() == []


def test_prices_are_doubted_by_their_index_and_by_a_point_that_lacks_them(books, doubted):
    def july(midpoint, days=31):
        return "date,point,midpoint\n" + "".join(
            f"{day},{POINT},{midpoint}\n" for day in days_of("2021-07")[:days]
        )

    assert doubted("prices", july(12)) == ""
    assert "The index for July 2021 is $40.0000, 10 times the $4.0000 of June 2021." in doubted(
        "prices", july(40)
    )
    assert "Other Hub has prices on 0 of the days of June 2021" in doubted(
        "index-points", "point\nOther Hub\n"
    )
    books.put(IndexPoint(point="Other Hub"))
    assert "Other Hub has prices on 0 of the days of July 2021" in doubted("prices", july(4))
    assert doubted("prices", july(4, days=3)) == ""


def test_normals_are_doubted_against_the_weather_on_file(books, doubted):
    books.weather("2019-01", "2019-12")
    assert doubted("normals", "month,hdd\n1,1000\n") == ""
    assert "The normals add up to 5,700 degree days" in doubted("normals", "month,hdd\n1,1500\n2,1440\n")


def test_a_mistyped_closing_date_is_doubted_on_the_form_in_the_admin_and_in_a_file(
    january, signed_in, doubted
):
    january.bill("A1", "2021-01", ccf=345_000)
    clerk, customer = signed_in("clerk"), Customer.objects.get()
    said = "34,500 Dth billed in January 2021 lies outside the dates of service of account A1."
    assert said in text(clerk.post(f"/customers/{customer.pk}/close/", {"closed_on": "2020-02-01"}))
    typed = {"account": "A1", "name": "A", "rate_class": customer.rate_class_id, "closed_on": "2020-02-01"}
    assert said in text(clerk.post(f"/admin/sellers/customer/{customer.pk}/change/", typed))
    header = "account,name,rate_class,closed_on\n"
    assert said in doubted("customers", f"{header}A1,A,home,2020-02-01\n")
    assert doubted("customers", f"{header}A1,A,home,2021-02-01\n") == ""
    assert Customer.objects.get().closed_on is None


def test_clearing_a_closing_date_is_doubted_and_so_is_a_bill_for_the_closed_account(
    january, signed_in, doubted
):
    customer = january.customer("A2", base=1_000, seller="ACME", closed_on="2020-12-01")
    january.close("2021-01")
    typed = {"account": "A2", "name": "New", "rate_class": customer.rate_class_id, "closed_on": ""}
    typed |= {"base_ccf_per_day": "1000", "ccf_per_hdd": "0"}
    page = text(signed_in("clerk").post(f"/admin/sellers/customer/{customer.pk}/change/", typed))
    assert "puts account A2 back into a pool for January 2021, with 3,100 Dth." in page
    assert Customer.objects.get(account="A2").closed_on == date(2020, 12, 1)
    assert "3,000 Dth billed" in doubted("usage", "account,start,end,ccf\nA2,2021-01-01,2021-02-01,30000\n")


def test_a_rebill_is_doubted_only_if_the_close_would_doubt_its_whole_pool(january, doubted):
    january.customer("A2", base=1_000, seller="ACME")
    january.bill("A1", "2021-01", ccf=310_000)
    january.bill("A2", "2021-01", ccf=31_000)
    january.close("2021-01")
    assert doubted("usage", "account,start,end,ccf\nA2,2021-01-01,2021-02-01,372000\n") == ""
    assert "12 times the 31,000" in doubted(
        "usage", "account,start,end,ccf\nA2,2021-01-01,2021-02-01,372001\n"
    )

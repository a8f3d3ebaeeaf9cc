"""Late enrollments go in, with a warning."""

from datetime import date

import pytest
from django.utils import timezone

from balancing.models import Utility
from balancing.rules.timetable import enrollment_cutoff, first_regular_month
from sellers.files import load_file
from sellers.models import Enrollment
from sellers.month import Month
from tests.office import text


@pytest.fixture
def today(monkeypatch):
    return lambda *day: monkeypatch.setattr(timezone, "localdate", lambda *_: date(*day))


@pytest.fixture
def warnings_of(books, tmp_path):
    books.seller("ACME")
    books.customer("A1", base=100)

    def load(*rows):
        path = tmp_path / "enrollments.csv"
        path.write_text("account,from_month,seller,option,agency_agreement_on\n" + "\n".join(rows))
        report = load_file("enrollments", path, by="clerk")
        assert report.new + report.replaced == len(rows)
        return report.warnings

    return load


@pytest.fixture
def noticed(books):
    books.customer("OLD", base=100, seller="ACME", option="wbs", start="2020-04")
    books.notice("2021-01")


def test_the_cutoff_counts_business_days_without_federal_holidays():
    assert enrollment_cutoff(Month(2021, 2), 10) == date(2021, 1, 15)  # the 18th is a holiday
    assert enrollment_cutoff(Month(2021, 4), 10) == date(2021, 3, 18)
    assert enrollment_cutoff(Month(2021, 4), 0) == date(2021, 3, 31)
    assert first_regular_month(date(2021, 1, 15), 10) == Month(2021, 2)
    assert first_regular_month(date(2021, 1, 16), 10) == Month(2021, 3)


def test_an_enrollment_on_the_last_day_is_in_time_and_a_day_later_is_not(noticed, warnings_of, today):
    today(2021, 1, 15)
    assert warnings_of("A1,2021-02,ACME,standard,") == []
    today(2021, 1, 16)
    [warning] = warnings_of("A1,2021-02,ACME,wbs,")
    assert "(row 2) from February 2021 is late: the cut-off was 2021-01-15. No notice has been" in warning
    assert "The first regular month is March 2021." in warning


def test_the_cutoff_is_a_setting(noticed, warnings_of, today):
    Utility(id=1, enrollment_cutoff_days=3).save()
    today(2021, 1, 27)
    assert warnings_of("A1,2021-02,ACME,standard,") == []


def test_a_back_dated_enrollment_names_the_notice_that_it_missed(noticed, warnings_of, today):
    today(2021, 1, 5)
    [warning] = warnings_of("A1,2021-01,ACME,standard,")
    assert "is back-dated" in warning
    assert "The notice for January 2021, issued on" in warning
    assert "The first regular month is February 2021." in warning


def test_a_notice_issued_before_the_cutoff_is_still_missed(noticed, warnings_of, today):
    today(2020, 12, 2)
    [warning] = warnings_of("A1,2021-01,ACME,standard,")
    assert "within the cut-off" in warning
    assert "The first regular month is February 2021." in warning


def test_history_and_agency_agreements_raise_no_warning(books, warnings_of, today):
    today(2021, 1, 25)
    assert warnings_of("A1,2019-01,ACME,standard,", "A1,2021-01,ACME,wbs,") == []
    assert warnings_of("A1,2019-06,ACME,wbs,") == []
    books.notice("2021-01")
    assert warnings_of("A1,2018-01,ACME,wbs,") == []  # it had ended before the books began
    assert warnings_of("A1,2021-01,ACME,wbs,2020-12-01") == []


def test_many_late_months_make_few_warnings(noticed, warnings_of, today):
    today(2022, 1, 5)
    warnings = warnings_of(*(f"A1,2021-{month:02},ACME,standard," for month in range(1, 13)))
    assert len(warnings) == 4
    assert warnings[-1].startswith("9 enrollments (rows 2, 3, 4, 5, 6, …) from earlier months")


def test_every_form_warns_and_saves(books, noticed, signed_in, today):
    today(2021, 1, 5)
    clerk, missed = signed_in("clerk"), "The notice for January 2021, issued on"
    first, second = (books.customer(account, base=100) for account in ("A1", "A2"))
    typed = {"from_month": "2021-01", "seller": books.seller("ACME").pk, "option": "standard"}
    preview = clerk.post(f"/customers/{first.pk}/switch/", typed)
    assert missed in text(preview)
    clerk.post(f"/customers/{first.pk}/switch/", typed | {"confirm": preview.context["seen"]})
    in_admin = typed | {"customer": second.pk}
    assert missed in text(clerk.post("/admin/sellers/enrollment/add/", in_admin, follow=True))
    new = typed | {"account": "A3", "name": "Made-up Diner", "rate_class": first.rate_class_id}
    assert missed in text(clerk.post("/customers/add/", new, follow=True))
    assert Enrollment.objects.filter(from_month="2021-01").count() == 3

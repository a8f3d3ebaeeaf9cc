"""Forms, filters, admin screens and commands take what files take."""

from datetime import date
from decimal import Decimal

import django_filters
import pytest
from django import forms
from django.contrib import admin
from django.contrib.auth.models import User
from django.urls import get_resolver

from balancing.models import LedgerLine
from balancing.pages.rates import RatesForm
from sellers.db.fields import FigureFormField, MonthFormField
from sellers.models import Rate, Weather
from sellers.month import Month
from sellers.web.forms import DayField
from tests.books import command, report
from tests.office import text

MONTHS = ["May 2014", "5/2014", "2014-5", "2014-05", "may-14", "201405", "5/1/2014", " 2014-05-01 00:00:00 "]
DAYS = ["2014-05-31", "5/31/2014", "31/5/2014", "May 31, 2014", "31-May-14", "20140531", "5/31/14 0:00"]
OURS = ("balancing", "sellers", "storage", "config")


def descendants(base):
    for each in base.__subclasses__():
        yield each
        yield from descendants(each)


@pytest.fixture
def every_field(installed, rf):
    """Each field of each form, filter and admin screen, by a name that says where it is."""
    assert get_resolver().url_patterns  # which imports every page
    request = rf.get("/")
    request.user = User.objects.create_superuser("root")
    forms_ = {
        each: each.base_fields for each in descendants(forms.BaseForm) if each.__module__.startswith(OURS)
    }
    forms_[RatesForm] = RatesForm(None, Month(2014, 5), True).fields
    for each in descendants(django_filters.FilterSet):
        forms_[each] = {name: filter_.field for name, filter_ in each.base_filters.items()}
    for screen in admin.site._registry.values():
        if screen.has_change_permission(request):
            forms_[screen.model] = screen.get_form(request, change=True).base_fields
    return {
        f"{owner.__name__}.{name}": field
        for owner, fields in forms_.items()
        for name, field in fields.items()
    }


def test_every_box_for_a_figure_date_or_month_uses_the_readers_parsers(every_field):
    walked = set()
    for name, field in every_field.items():
        if field.widget.is_hidden:
            continue
        if isinstance(field, forms.DecimalField | forms.FloatField):
            assert field.to_python("1,234") == 1234, name
            assert field.widget.input_type == "text", name
        elif isinstance(field, forms.DateField):
            assert {field.to_python(each) for each in DAYS} == {date(2014, 5, 31)}, name
            assert (field.widget.input_type, field.widget.attrs["data-picker"]) == ("text", "day"), name
        elif name.endswith("month") and not isinstance(field, forms.ChoiceField):
            assert {field.to_python(each) for each in MONTHS} == {Month(2014, 5)}, name
            assert field.widget.attrs["data-picker"] == "month", name
        else:
            continue
        walked.add(name)
    some = "AdjustmentForm.amount LedgerFilter.flow_month AuditFilter.since Bill.start RatesForm.wacot"
    assert walked >= set(some.split())


@pytest.mark.parametrize(
    ("field", "typed", "cause"),
    [
        (FigureFormField(label="Amount, $"), "4%", "'4%' is a percentage"),
        (FigureFormField(label="Dth"), "$500", "is an amount of money"),
        (FigureFormField(), "1,5", "'1,5' is not a number"),
        (FigureFormField(), "0,035", "is not a number"),
        (FigureFormField(), "NaN", "is not a number"),
        (FigureFormField(decimal_places=2), "1.005", "has more than 2 decimal places"),
        (FigureFormField(decimal_places=2), "1e999", "out of range"),
        (MonthFormField(), "13/2014", "is not a month"),
        (MonthFormField(), "5/17/2014", "a day in the middle of a month"),
        (MonthFormField(), "41760", "is not a month"),
        (DayField(), "1.2.2014", "may be day first or month first"),
        (DayField(), "31524", "is not a date"),
        (DayField(), "2/30/2014", "is not a date"),
    ],
)
def test_what_could_be_a_slip_is_refused(field, typed, cause):
    with pytest.raises(forms.ValidationError, match=cause):
        field.clean(typed)


def test_rates_are_typed_as_a_file_has_them(books, signed_in):
    clerk = signed_in("clerk")
    clerk.post("/rates/2021-07/", {"fuel_loss": "4%", "wacot": "$1.0379"})
    clerk.post("/admin/sellers/rate/add/", {"name": "fuel_loss", "from_month": "Aug 2021", "value": "3.5%"})
    wrong = clerk.post("/admin/sellers/rate/add/", {"name": "wacot", "from_month": "8/2021", "value": "4%"})
    assert "is a percentage" in text(wrong)
    stored = Rate.objects.filter(from_month__gte="2021-07").order_by("from_month", "name")
    assert [(str(each.from_month), each.name, each.value) for each in stored] == [
        ("2021-07", "fuel_loss", Decimal("0.04")),
        ("2021-07", "wacot", Decimal("1.0379")),
        ("2021-08", "fuel_loss", Decimal("0.035")),
    ]


def test_the_admin_searches_for_a_month_or_day_however_it_is_written(books, signed_in):
    books.weather("2021-01", "2021-02")
    viewer = signed_in("viewer")
    for typed, days in (("Feb 2021", 28), ("2021-1", 31), ("1/5/2021", 1), ("2021", Weather.objects.count())):
        assert viewer.get("/admin/sellers/weather/", {"q": typed}).context["cl"].result_count == days


def test_a_filter_and_a_command_take_a_month_by_name(office, signed_in):
    lines = LedgerLine.objects.filter(close_month="2020-12").count()
    listing = signed_in("viewer").get("/ledger/", {"close_month": "Dec 2020"}).context["listing"]
    assert len(listing.page) == len(report("ledger", "--month", "12/2020")) == lines > 0
    assert "2020-12 is already closed" in command("close", "December 2020")

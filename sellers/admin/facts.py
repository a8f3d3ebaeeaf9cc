from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest
from django.utils import timezone

from sellers import enrolling
from sellers.admin.base import ActiveSellerForm, FactAdmin, FactForm
from sellers.db.fields import FigureFormField
from sellers.facts.editing import difference_of
from sellers.models import (
    Bill,
    Customer,
    Enrollment,
    Fact,
    MethodElection,
    Normal,
    Rate,
    RateClass,
    Revision,
    Seller,
    Weather,
)
from sellers.terms import CONVERSION_FACTOR, RATES
from sellers.web.confirming import ask_before_rebilling


@admin.register(Seller)
class SellerAdmin(FactAdmin):
    list_display = search_fields = ["code", "name", "email"]


@admin.register(MethodElection)
class MethodElectionAdmin(FactAdmin):
    form = ActiveSellerForm
    list_display = ["seller", "from_month", "method"]
    list_filter = ["seller", "method"]
    ordering = ["seller", "-from_month"]


@admin.register(RateClass)
class RateClassAdmin(FactAdmin):
    list_display = ["code", "base_ccf_per_day", "ccf_per_hdd"]


@admin.register(Customer)
class CustomerAdmin(FactAdmin):
    list_display = ["account", "name", "rate_class", "opened_on", "closed_on"]
    list_filter = ["rate_class"]
    search_fields = ["^account", "name"]
    ordering = ["account"]


@admin.register(Enrollment)
class EnrollmentAdmin(FactAdmin):
    form = ActiveSellerForm
    list_display = ["customer", "from_month", "seller", "option", "agency_agreement_on"]
    list_filter = ["seller", "option"]
    list_select_related = ["customer", "seller"]
    search_fields = ["customer__account__exact"]
    search_help_text = "Account"
    autocomplete_fields = ["customer"]

    def save_model(self, request: HttpRequest, obj: Fact, form: Any, change: bool) -> None:
        late = enrolling.lateness(difference_of(obj), timezone.localdate())
        super().save_model(request, obj, form, change)
        for warning in late:
            messages.warning(request, warning)


@admin.register(Bill)
class BillAdmin(FactAdmin):
    list_display = ["customer", "start", "end", "ccf"]
    search_fields = ["customer__account__exact"]
    search_help_text = "Account"
    autocomplete_fields = ["customer"]
    readonly_fields = ["given", "given_unit", "history"]


@admin.register(Weather)
class WeatherAdmin(FactAdmin):
    list_display = ["date", "hdd"]
    ordering = ["-date"]
    search_fields = ["^date"]
    search_help_text = "A month or a day"


@admin.register(Normal)
class NormalAdmin(FactAdmin):
    list_display = ["month", "hdd"]


@admin.register(Revision)
class RevisionAdmin(FactAdmin):
    list_display = ["from_month", "name", "options", "methods", "standard_name", "capacity"]
    ordering = ["-from_month"]


class RateForm(FactForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        kind = RATES.get(self.data.get("name", ""))
        if isinstance(value := self.fields.get("value"), FigureFormField):
            value.percent = kind is not None and kind.unit == "fraction"

    def _post_clean(self) -> None:
        super()._post_clean()
        if not self.errors and self.instance.name == CONVERSION_FACTOR:
            ask_before_rebilling(self, self.instance.from_month, self.instance.value)


@admin.register(Rate)
class RateAdmin(FactAdmin):
    form = RateForm
    list_display = ["name", "from_month", "value"]
    list_filter = ["name"]
    ordering = ["-from_month", "name"]

"""Adding one customer, with its first enrollment if it has one."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from balancing import cutoff
from balancing.pages.notices import next_month
from balancing.pages.service import SellerField, option_choices
from sellers import enrolling, retiring
from sellers.db.fields import FigureFormField, MonthFormField
from sellers.exact import GAS
from sellers.models import Customer, Enrollment, RateClass
from sellers.models.customers import MOST_DAILY_CCF
from sellers.month import Month
from sellers.tariff import Tariff
from sellers.web.confirming import ask_first
from sellers.web.forms import DayField, refusals_on

LONGEST_ACCOUNT = 40
DEFAULTS = ("base_ccf_per_day", "ccf_per_hdd")
OF_CUSTOMER = ("account", "name", "rate_class", "opened_on", *DEFAULTS)
OF_ENROLLMENT = ("seller", "option", "from_month", "agency_agreement_on")


def _default(label: str, help_text: str = "") -> FigureFormField:
    return FigureFormField(
        label=label,
        required=False,
        decimal_places=GAS,
        min_value=0,
        max_value=MOST_DAILY_CCF,
        help_text=help_text,
    )


class CustomerForm(forms.Form):
    account = forms.CharField(
        max_length=LONGEST_ACCOUNT, help_text="As in usage files, with any leading zeros."
    )
    name = forms.CharField(max_length=200)
    rate_class = forms.ModelChoiceField(RateClass.objects.all())
    opened_on = DayField(required=False, help_text="The first day of service. Blank sets no limit.")
    base_ccf_per_day = _default("Base Ccf per day")
    ccf_per_hdd = _default(
        "Ccf per degree day", "These two stand in for a short history. Leave both blank for the rate class's."
    )
    seller = SellerField(required=False, empty_label="None: the Company's sales service")
    option = forms.ChoiceField(required=False)
    from_month = MonthFormField(label="Enrolled from", required=False, help_text="Only with a Seller.")
    agency_agreement_on = DayField(
        label="Agency Agreement date", required=False, help_text="For WBS, where the tariff calls for one."
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["seller"].queryset = retiring.active_sellers()  # type: ignore[attr-defined]
        self.fields["option"].choices = option_choices(self.initial.get("from_month") or next_month())  # type: ignore[attr-defined]

    def clean(self) -> None:
        given = self.cleaned_data
        if any(given.get(name) for name in ("seller", "option", "agency_agreement_on")):
            self._require(("seller", "option", "from_month"), "An enrollment needs this.")
        if any(given.get(name) is not None for name in DEFAULTS):
            self._require(DEFAULTS, "Give both figures, or neither.")
        if not self.errors and (doubts := self._doubts()):
            ask_first(self, " ".join(doubts), "I have checked it, and it is right")

    def _require(self, names: tuple[str, ...], message: str) -> None:
        for name in names:
            if name not in self.errors and self.cleaned_data[name] in (None, ""):
                self.add_error(name, message)

    def _doubts(self) -> list[str]:
        given, doubts = self.cleaned_data, []
        bare = given["account"].lstrip("0")
        alike = {
            each.rjust(width, "0") for each in (bare, bare.upper()) for width in range(LONGEST_ACCOUNT + 1)
        }
        if twin := Customer.objects.filter(account__in=alike - {given["account"]}).first():
            doubts.append(f"The account {twin} is on file, and may be the same one.")
        if given["seller"]:
            month, revision = given["from_month"], Tariff().revision(given["from_month"])
            if revision and given["option"] not in revision.options.split():
                option = revision.option_name(given["option"])
                doubts.append(f"The tariff does not offer {option} in {month.name}, which blocks a notice.")
            if given["opened_on"] and month < Month.of(given["opened_on"]):
                doubts.append(f"It would be in the ADCQ for {month.name}, before the account opens.")
        return doubts

    def facts(self) -> tuple[Customer, Enrollment | None]:
        given = self.cleaned_data
        customer = Customer(**{name: given[name] for name in OF_CUSTOMER})
        return customer, Enrollment(**{name: given[name] for name in OF_ENROLLMENT}) if given[
            "seller"
        ] else None


def add(request: HttpRequest) -> HttpResponseBase:
    today = timezone.localdate()
    form = CustomerForm(request.POST or None, initial={"from_month": cutoff.regular_month(today)})
    if form.is_valid():
        customer, enrollment = form.facts()
        with refusals_on(form):
            late = enrolling.add_customer(customer, enrollment, by=request.user.get_username(), today=today)
            messages.success(request, f"Added {customer}.")
            for warning in late:
                messages.warning(request, warning)
            return redirect("customer", customer.pk)
    crumbs = [("Customers", reverse("customers"))]
    context = {"title": "Add a customer", "crumbs": crumbs, "form": form, "button": "Add the customer"}
    return render(request, "form.html", context)

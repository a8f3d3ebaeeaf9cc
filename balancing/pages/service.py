"""Switching a customer, dropping it or closing its account, after seeing which months that affects."""

from collections.abc import Iterable
from copy import copy
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from balancing.explain.service import effects, enrollment_changes, enrollment_in, service_of
from balancing.pages.notices import next_month
from sellers import enrolling, facts, retiring
from sellers.db.fields import MonthFormField
from sellers.facts.editing import difference_of
from sellers.models import Customer, Enrollment, Fact, Seller
from sellers.month import Month
from sellers.tariff import Tariff
from sellers.terms import OPTIONS, SALES
from sellers.web.forms import DayField, refusals_on


class SellerField(forms.ModelChoiceField):
    """A choice of Seller. Its form gives it `retiring.active_sellers()`, which depend on the day."""

    default_error_messages = {"invalid_choice": retiring.NOT_ACTIVE}

    def __init__(self, **options: Any) -> None:
        super().__init__(Seller.objects.none(), label="Seller", **options)


def option_choices(month: Month) -> dict[str, str]:
    """The options for a drop-down, in the month's own words and with none chosen unasked."""
    tariff = Tariff()
    return {"": "---------", **{option: tariff.option_name(option, month) for option in OPTIONS}}


class DropForm(forms.Form):
    title = "Return to sales service"
    from_month = MonthFormField(help_text="From the first of this month.")

    def fact(self, customer: Customer) -> Enrollment:
        return Enrollment(customer=customer, **{"option": SALES, **self.cleaned_data})

    def changes(self, customer: Customer) -> Iterable[tuple[str, str]]:
        enrollment = self.fact(customer)
        late = enrolling.lateness(difference_of(enrollment), timezone.localdate())
        return [*enrollment_changes(enrollment, next_month()), *(("warn", warning) for warning in late)]

    def months(self, customer: Customer) -> tuple[Month, Month | None]:
        """The first month affected, and the first that is not."""
        first = self.cleaned_data["from_month"]
        later = customer.enrollments.filter(from_month__gt=first).order_by("from_month").first()
        return first, later.from_month if later else None


class SwitchForm(DropForm):
    title = "Switch Seller or option"
    seller = SellerField()
    option = forms.ChoiceField()
    agency_agreement_on = DayField(
        label="Agency Agreement date",
        required=False,
        help_text="For WBS, where the tariff calls for one.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["seller"].queryset = retiring.active_sellers()  # type: ignore[attr-defined]
        self.fields["option"].choices = option_choices(next_month())  # type: ignore[attr-defined]


class CloseForm(forms.Form):
    title = "Close the account"
    closed_on = DayField(help_text="The first day without service.")

    def fact(self, customer: Customer) -> Fact:
        closed = copy(customer)
        closed.closed_on = self.cleaned_data["closed_on"]
        return closed

    def changes(self, customer: Customer) -> Iterable[tuple[str, str]]:
        old, new = customer.closed_on, self.cleaned_data["closed_on"]
        if old == new:
            yield "warn", f"The account already closes on {old}."
        elif old:
            yield "warn", f"This moves the closing date from {old} to {new}."
        if not customer.opened_on or customer.opened_on <= new:  # or saving will refuse it
            yield from (
                ("warn", str(doubt)) for doubt in facts.doubts_about(difference_of(self.fact(customer)))
            )

    def months(self, customer: Customer) -> tuple[Month, Month | None]:
        return Month.of(min(filter(None, (customer.closed_on, self.cleaned_data["closed_on"])))), None


FORMS: dict[str, Any] = {"switch": SwitchForm, "drop": DropForm, "close": CloseForm}


def change(request: HttpRequest, pk: int, action: str) -> HttpResponseBase:
    customer = get_object_or_404(Customer, pk=pk)
    if action not in FORMS:
        raise Http404
    month = next_month()
    form = FORMS[action](request.POST or None, initial=_as_it_stands(customer, month))
    crumbs = [("Customers", reverse("customers")), (str(customer), reverse("customer", args=[pk]))]
    context = {"title": form.title, "crumbs": crumbs, "form": form, "present": _present(customer)}
    if form.is_valid():
        changes = list(form.changes(customer))
        # Only what was previewed is saved: after an edit here or by someone else, there is another preview.
        seen = repr([sorted((name, str(value)) for name, value in form.cleaned_data.items()), changes])
        if request.POST.get("confirm") == seen:
            with refusals_on(form):
                saved = facts.save(form.fact(customer), by=request.user.get_username())
                messages.success(request, "Saved." if saved else "Nothing was changed.")
                return redirect("customer", pk)
        else:
            first, until = form.months(customer)
            months = list(effects(first, until, form.cleaned_data.get("option")))
            context |= {"seen": seen, "changes": changes, "effects": months}
    return render(request, "customers/change.html", context)


def _as_it_stands(customer: Customer, month: Month) -> dict[str, Any]:
    """What the boxes start with, so that only what the clerk edits is changed."""
    initial: dict[str, Any] = {"from_month": month, "closed_on": customer.closed_on}
    if (present := enrollment_in(customer, month)) and present.seller:
        initial |= {name: getattr(present, name) for name in ("seller", "option", "agency_agreement_on")}
    return initial


def _present(customer: Customer) -> list[tuple[str, str]]:
    """The service in the latest month with a notice, and every change on file after it."""
    coming = next_month()
    month = coming - 1
    present = enrollment_in(customer, month)
    since = f", since {present.from_month.name}" if present else ""
    later = customer.enrollments.filter(from_month__gt=month).select_related("seller").order_by("from_month")
    return [
        ("At present", service_of(present, coming) + since),
        *((f"From {each.from_month.name}", service_of(each, coming)) for each in later),
        *([("Closed on", str(customer.closed_on))] if customer.closed_on else []),
    ]

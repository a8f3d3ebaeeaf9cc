"""Switching a customer, dropping it or closing its account, after seeing which months that affects."""

from copy import copy
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from balancing.explain.service import effects
from balancing.pages.notices import next_month
from sellers import facts
from sellers.db.fields import MonthFormField
from sellers.models import Customer, Enrollment, Fact, Seller
from sellers.month import Month
from sellers.terms import OPTIONS, SALES
from sellers.web.forms import DayField, refusals_on


class DropForm(forms.Form):
    title = "Return to sales service"
    from_month = MonthFormField(help_text="From the first of this month.")

    def fact(self, customer: Customer) -> Fact:
        return Enrollment(customer=customer, **{"option": SALES, **self.cleaned_data})

    def months(self, customer: Customer) -> tuple[Month, Month | None]:
        """The first month affected, and the first that is not."""
        first = self.cleaned_data["from_month"]
        later = customer.enrollments.filter(from_month__gt=first).order_by("from_month").first()
        return first, later.from_month if later else None


class SwitchForm(DropForm):
    title = "Switch Seller or option"
    seller = forms.ModelChoiceField(Seller.objects.all(), label="Seller")
    option = forms.ChoiceField(choices=OPTIONS)
    agency_agreement_on = DayField(
        label="Agency Agreement date",
        required=False,
        help_text="For WBS, where the tariff calls for one.",
    )


class CloseForm(forms.Form):
    title = "Close the account"
    closed_on = DayField(help_text="The first day without service.")

    def fact(self, customer: Customer) -> Fact:
        closed = copy(customer)
        closed.closed_on = self.cleaned_data["closed_on"]
        return closed

    def months(self, customer: Customer) -> tuple[Month, Month | None]:
        return Month.of(min(filter(None, (customer.closed_on, self.cleaned_data["closed_on"])))), None


FORMS: dict[str, Any] = {"switch": SwitchForm, "drop": DropForm, "close": CloseForm}


def change(request: HttpRequest, pk: int, action: str) -> HttpResponseBase:
    customer = get_object_or_404(Customer, pk=pk)
    if action not in FORMS:
        raise Http404
    form = FORMS[action](request.POST or None, initial={"from_month": next_month()})
    crumbs = [("Customers", reverse("customers")), (str(customer), reverse("customer", args=[pk]))]
    context = {"title": form.title, "crumbs": crumbs, "form": form}
    if form.is_valid():
        # Only what was previewed is saved: an edit after the preview asks for another.
        seen = repr(sorted((name, str(value)) for name, value in form.cleaned_data.items()))
        if request.POST.get("confirm") == seen:
            with refusals_on(form):
                facts.save(form.fact(customer), by=request.user.get_username())
                messages.success(request, "Saved.")
                return redirect("customer", pk)
        else:
            first, until = form.months(customer)
            context |= {
                "seen": seen,
                "effects": list(effects(first, until, form.cleaned_data.get("option"))),
            }
    return render(request, "customers/change.html", context)

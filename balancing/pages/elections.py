"""Putting enrollments right before a notice: an ended option, and missing Agency Agreements."""

import django_filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import Count, QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse

from balancing.pages import columns
from balancing.pages.audience import to
from sellers import enrolling
from sellers.models import Enrollment
from sellers.month import Month
from sellers.tariff import Tariff
from sellers.terms import FUNCTIONAL_STORAGE, OPTIONS, WBS
from sellers.web.forms import refusals_on
from sellers.web.tables import Listing, Table, page, seller_filter


class EnrollmentTable(Table):
    account = tables.Column("Account", "customer__account", linkify=to("customer", "customer_id"))
    name = columns.customer_name()
    seller = columns.seller()
    from_month = tables.Column("Enrolled from")


class EnrollmentFilter(django_filters.FilterSet):
    q = columns.customer_filter()
    seller = seller_filter()


class ReElectForm(forms.Form):
    option = forms.ChoiceField(label="Move them to", widget=forms.RadioSelect)


def re_elect(request: HttpRequest, month: Month, option: str) -> HttpResponseBase:
    revision = Tariff().revision(month)
    if revision is None or option not in OPTIONS:
        raise Http404
    form = ReElectForm(request.POST or None)
    form.fields["option"].choices = [(each, revision.option_name(each)) for each in revision.options.split()]  # type: ignore[attr-defined]
    if form.is_valid():
        with refusals_on(form):
            change = enrolling.re_elect(
                month, option, form.cleaned_data["option"], by=request.user.get_username()
            )
            messages.success(
                request,
                f"Moved {change.new + change.replaced if change else 0:,} customers from {month.name}.",
            )
            return redirect("notice", month)
    enrolled = enrolling.in_force(month).filter(option=option)
    context = {
        "title": f"Move the customers on {revision.option_name(option)}",
        "crumbs": _crumbs(month),
        "month": month,
        "sells_storage": option == FUNCTIONAL_STORAGE and month.number != 4,
        "counts": enrolled.order_by("seller__code").values_list("seller__name").annotate(Count("id")),
        "listing": Listing(request, "customers", EnrollmentTable, _shown(enrolled), per_page=25),
        "form": form,
        "button": "Move them to another option",
    }
    return page(request, "notices/re_elect.html", context)


def agency_agreements(request: HttpRequest, month: Month) -> HttpResponseBase:
    lacking = enrolling.in_force(month).filter(option=WBS, agency_agreement_on=None)
    context = {
        "title": f"WBS customers without an Agency Agreement in {month.name}",
        "lead": (
            "Open an account to add the date to its enrollment, or load an enrollments file with the dates."
        ),
        "crumbs": _crumbs(month),
        "listing": Listing(
            request, "without an Agency Agreement", EnrollmentTable, _shown(lacking), EnrollmentFilter
        ),
    }
    return page(request, "list.html", context)


def _shown(enrollments: QuerySet[Enrollment]) -> QuerySet[Enrollment]:
    return enrollments.select_related("customer", "seller").order_by("customer_id")


def _crumbs(month: Month) -> list[tuple[str, str]]:
    return [("Notices", reverse("notices")), (month.name, reverse("notice", args=[month]))]

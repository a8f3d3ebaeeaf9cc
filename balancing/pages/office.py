"""The reports and the glossary."""

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render

from balancing.reports import REPORTS, report
from sellers import exports
from sellers import glossary as terms
from sellers.db.fields import MonthFormField
from sellers.models import Seller
from sellers.web.forms import refusals_on


class ReportForm(forms.Form):
    name = forms.ChoiceField(
        label="Report", choices=[(name, f"{name}: {each.about}") for name, each in REPORTS.items()]
    )
    month = MonthFormField(
        required=False, help_text="Blank for all. For the ledger and fees, the close month."
    )
    first = MonthFormField(label="Or from", required=False)
    last = MonthFormField(
        label="Through", required=False, help_text="A range may be left open at either end."
    )
    seller = forms.ModelChoiceField(
        Seller.objects.all(), label="Seller", to_field_name="code", required=False, empty_label="All"
    )
    batch = forms.IntegerField(
        required=False,
        min_value=1,
        max_value=999,
        help_text="For the ledger and fees of a revised close: 1 is the close itself, 2 its first revision.",
    )
    format = forms.ChoiceField(choices={"csv": "CSV", "xlsx": "xlsx"})


def reports(request: HttpRequest) -> HttpResponseBase:
    form = ReportForm(request.GET or None)
    if form.is_valid():
        name, month, first, last, seller, batch, format = form.cleaned_data.values()
        with refusals_on(form):
            code = seller.code if seller else None
            parts = (
                name,
                month,
                first and f"from-{first}",
                last and f"to-{last}",
                code,
                batch and f"batch-{batch}",
            )
            sheet = report(name, month, code, first=first, last=last, batch=batch)
            return exports.download(sheet, "-".join(map(str, filter(None, parts))), format)
    return render(request, "office/reports.html", {"title": "Reports", "form": form})


def glossary(request: HttpRequest) -> HttpResponseBase:
    entries = sorted((terms.TERMS | terms.WORDS).items(), key=lambda entry: entry[0].lower())
    return render(
        request, "office/glossary.html", {"title": "Glossary", "entries": entries, "explains_itself": True}
    )

"""Plan years: what is frozen, what next April would freeze, and redetermining."""

from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from balancing import books, jobs
from balancing.drafts.scope import NOTICE
from balancing.explain.plan_year import against_last_year, frozen_values
from balancing.pages.notices import next_month
from balancing.runs.previews import preview
from sellers import jobs as job_kinds
from sellers.models import Plan
from sellers.month import Month, plan_months
from sellers.web.forms import ReasonForm


def current(request: HttpRequest) -> HttpResponseBase:
    last = books.last_notice()
    return redirect("plan-year", (last.month if last else next_month()).plan_year)


def year_frame(year: int) -> dict[str, Any]:
    if not 1900 < year < 2199:
        raise Http404
    tabs = {"plan-year": "Values", "profiles": "Profiles", "storage-plans": "Functional Storage plans"}
    links = [(label, reverse(name, args=[year])) for name, label in tabs.items()]
    return {"title": f"Plan year {year}: April {year} to March {year + 1}", "year": year, "tabs": links}


def plan_year(request: HttpRequest, year: int) -> HttpResponseBase:
    context = year_frame(year)
    versions = list(Plan.objects.standing().filter(year=year).order_by("version"))
    first = max(Month(year, 4), next_month())
    if versions:
        context |= {
            "versions": versions,
            "values": frozen_values(versions[-1]),
            "is_current": first.plan_year == year,
        }
    elif year > next_month().plan_year + 1:
        context["is_too_far"] = True
    elif first.plan_year == year:
        ahead = preview(NOTICE, first, timezone.localdate())
        problems = [each for each in ahead.problems if each.code != "notice_order"] if ahead else []
        context |= {"is_ahead": True, "preview": ahead, "problems": problems, "months": plan_months(year)}
        context["sellers"] = (
            against_last_year(ahead.figures["pools"], year) if ahead and ahead.figures else []
        )
    return render(request, "office/plan_year.html", context)


class RedetermineForm(ReasonForm):
    account = forms.CharField(
        required=False, help_text="Leave it blank to recalculate the plan year's values and every profile."
    )
    field_order = ["account", "reason"]


def redetermine(request: HttpRequest) -> HttpResponseBase:
    form = RedetermineForm(request.POST or None, initial=request.GET.dict())
    if form.is_valid():
        reason, account = form.cleaned_data["reason"], form.cleaned_data["account"] or None
        title = f"Recalculate {account or 'the plan year'}"[:200]
        return redirect(
            job_kinds.start(jobs.redetermine_profiles, title, request.user, reason=reason, account=account)
        )
    lead = (
        f"From the facts now on file. It applies from {next_month().name}, "
        "the first month without a notice; earlier months keep the old figures."
    )
    context: dict[str, Any] = {
        "title": "Recalculate",
        "lead": lead,
        "crumbs": [("Plan years", reverse("plan-years"))],
    }
    last = books.last_notice()
    if last and last.month not in books.closed_months():
        query = {"account": request.GET.get("account", "")}
        context |= {
            "notice": last,
            "with_reissue": reverse("redetermine-notice", args=[last.month], query=query),
        }
    return render(request, "office/redetermine.html", {**context, "form": form, "button": "Recalculate"})

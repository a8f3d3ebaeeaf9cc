"""Plan years: what is frozen, what next April would freeze, and redetermining."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from balancing import books, jobs
from balancing.drafts.scope import NOTICE
from balancing.models import Notice, PoolNotice
from balancing.pages.notices import next_month
from balancing.runs.previews import preview
from sellers import facts
from sellers import jobs as job_kinds
from sellers.models import Normal, Plan, Seller
from sellers.models.planning import SHARES
from sellers.month import Month, plan_months
from sellers.planning.plans import FACTORS
from sellers.tariff import Tariff
from sellers.terms import RATES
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
    versions = list(Plan.objects.filter(year=year).order_by("version"))
    first = max(Month(year, 4), next_month())
    if versions:
        context |= {
            "versions": versions,
            "values": _values(versions[-1]),
            "is_current": first.plan_year == year,
        }
    elif year > next_month().plan_year + 1:
        context["is_too_far"] = True
    elif first.plan_year == year:
        found = preview(NOTICE, first, timezone.localdate())
        problems = [each for each in found.problems if each.code != "notice_order"] if found else []
        context |= {"is_ahead": True, "preview": found, "problems": problems, "months": plan_months(year)}
        context["sellers"] = (
            _against_last_year(found.figures["pools"], year) if found and found.figures else []
        )
    return render(request, "office/plan_year.html", context)


def _values(plan: Plan) -> list[tuple[str, str, Decimal | None, Decimal | None, str]]:
    """Each frozen value beside today's, and when a difference takes effect."""
    tariff, april = Tariff(), Month(plan.year, 4)
    frozen = {name: getattr(plan, name) for name in FACTORS} | {
        each.name: each.value for each in plan.shares.all()
    }
    waits, corrected = f"Waits for April {plan.year + 1}", "Corrected since: redetermine to use it this year"
    rows = []
    for name in (*FACTORS, *SHARES):
        latest, then, value = (
            tariff.latest_rate(name, april + 12),
            tariff.latest_rate(name, april),
            frozen.get(name),
        )
        # April's own conversion factor usually comes after the notice, and is no correction.
        is_corrected = then and then.value != value and (not RATES[name].monthly or facts.history(then))
        note = "Frozen when first needed" if value is None else corrected if is_corrected else ""
        if not note and latest and latest.value != value:
            note = f"{waits} (dated {latest.from_month})"
        rows.append((RATES[name].label, RATES[name].unit, value, latest.value if latest else None, note))
    today = dict(Normal.objects.values_list("month", "hdd"))
    for month in plan_months(plan.year):
        value, now = plan.normal_hdd[month.number], today.get(month.number)
        rows.append((f"Normal for {month.name.split()[0]}", "HDD", value, now, waits if now != value else ""))
    return rows


def _against_last_year(pools: list[dict[str, Any]], year: int) -> list[tuple[Seller, list[Any], list[Any]]]:
    """Twelve ADCQs, MAX ADCQ, WBSV and FASC: as they would be, and in last year's latest notice."""

    def by_seller(rows: Any) -> dict[int, list[Any]]:
        sums: dict[int, list[Any]] = defaultdict(lambda: [0] * 15)
        for row in rows:
            figures = [*row["year_adcqs"], row["max_adcq"], Decimal(row["wbsv"]), Decimal(row["fasc"])]
            sums[row["seller"]] = [sum(pair) for pair in zip(sums[row["seller"]], figures, strict=True)]
        return dict(sums)

    last = Notice.objects.filter(plan__year=year - 1).order_by("month", "version").last()
    before = by_seller(
        PoolNotice.objects.filter(notice=last).values("seller", "year_adcqs", "max_adcq", "wbsv", "fasc")
    )
    now, none = by_seller(pools), [None] * 15
    return [
        (each, now.get(each.pk, none), before.get(each.pk, none))
        for each in Seller.objects.filter(pk__in={*now, *before})
    ]


class RedetermineForm(ReasonForm):
    account = forms.CharField(
        required=False, help_text="Leave it blank to redetermine the plan year's values and every profile."
    )
    field_order = ["account", "reason"]


def redetermine(request: HttpRequest) -> HttpResponseBase:
    form = RedetermineForm(request.POST or None, initial=request.GET.dict())
    if form.is_valid():
        reason, account = form.cleaned_data["reason"], form.cleaned_data["account"] or None
        title = f"Redetermine {account or 'the plan year'}"[:200]
        return redirect(
            job_kinds.start(jobs.redetermine_profiles, title, request.user, reason=reason, account=account)
        )
    lead = (
        f"From the facts now on file. It holds from {next_month().name}, "
        "the first month without a notice; earlier months keep the old figures."
    )
    context = {"title": "Redetermine", "lead": lead, "crumbs": [("Plan years", reverse("plan-years"))]}
    return render(request, "form.html", {**context, "form": form, "button": "Redetermine"})

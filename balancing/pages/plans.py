"""Plan years: what is frozen, what next April would freeze, and each customer's profile."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from balancing import books, jobs
from balancing.explain import profile as explain
from balancing.explain.bills import bills_seen
from balancing.models import Member, Notice, PoolNotice
from balancing.pages import columns
from balancing.pages.audience import address, portal_seller, to
from balancing.pages.imbalances import months_visible
from balancing.pages.notices import next_month
from balancing.runs.previews import preview
from balancing.runs.scope import NOTICE
from sellers import facts
from sellers import jobs as job_kinds
from sellers.models import Normal, Plan, Profile, Seller
from sellers.models.planning import SHARES
from sellers.month import Month, plan_months
from sellers.planning.plans import FACTORS
from sellers.tariff import Tariff
from sellers.terms import RATES
from sellers.web.forms import ReasonForm
from sellers.web.tables import Figure, Listing, Table, page
from storage.models import StoragePlan


def current(request: HttpRequest) -> HttpResponseBase:
    last = books.last_notice()
    return redirect("plan-year", (last.month if last else next_month()).plan_year)


def _frame(year: int) -> dict[str, Any]:
    if not 1900 < year < 2199:
        raise Http404
    tabs = {"plan-year": "Values", "profiles": "Profiles", "storage-plans": "Functional Storage plans"}
    links = [(label, reverse(name, args=[year])) for name, label in tabs.items()]
    return {"title": f"Plan year {year}: April {year} to March {year + 1}", "year": year, "tabs": links}


def plan_year(request: HttpRequest, year: int) -> HttpResponseBase:
    context = _frame(year)
    versions = list(Plan.objects.filter(year=year).order_by("version"))
    first = max(Month(year, 4), next_month())
    if versions:
        context |= {
            "versions": versions,
            "values": _values(versions[-1]),
            "is_current": first.plan_year == year,
        }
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


class ProfileTable(Table):
    account = tables.Column("Account", "customer__account", linkify=to("profile", "pk"))
    name = columns.customer_name()
    from_month = tables.Column("From")
    basis = tables.Column()
    adsu = Figure("ADSU, Ccf a day")
    heat_factor = Figure("Ccf per HDD")
    ccf_07 = Figure("July, Ccf a day")
    ccf_01 = Figure("January, Ccf a day")


class ProfileFilter(django_filters.FilterSet):
    q = columns.customer_filter()
    basis = django_filters.ChoiceFilter(
        label="Basis", choices=Profile._meta.get_field("basis").choices, empty_label="All"
    )


def profiles(request: HttpRequest, year: int) -> HttpResponseBase:
    context = _frame(year)
    rows = Profile.objects.filter(plan__year=year).select_related("customer").order_by("id")
    context["lead"] = (
        "A redetermined customer has a row for each version. The profiles report has all twelve months."
    )
    return page(
        request,
        "office/plan_list.html",
        {**context, "listing": Listing(request, f"profiles {year}", ProfileTable, rows, ProfileFilter)},
    )


class StoragePlanTable(Table):
    account = tables.Column("Account", "profile__customer__account", linkify=to("profile", "pk"))
    adsu = Figure("ADSU, Ccf a day", accessor="profile__adsu")
    ablu = Figure("ABLU, Ccf")
    ahlr = Figure("AHLR, Ccf")
    pdhlr = Figure("PDHLR, Ccf a day")
    tcr = Figure("TCR, Dth a day")
    pipeline_capacity = Figure("Pipeline")
    storage_capacity = Figure("Storage")
    peaking_capacity = Figure("Peak shaving")
    fasc = Figure("FASC, Dth")


class StoragePlanFilter(django_filters.FilterSet):
    q = columns.customer_filter("profile__customer__")


def storage_plans(request: HttpRequest, year: int) -> HttpResponseBase:
    context = _frame(year)
    rows = (
        StoragePlan.objects.filter(profile__plan__year=year)
        .select_related("profile__customer")
        .order_by("pk")
    )
    context["lead"] = (
        "Follow an account for its inventory schedule and DCQs. "
        "The storage-plans report has them for every customer."
    )
    listing = Listing(request, f"storage plans {year}", StoragePlanTable, rows, StoragePlanFilter)
    return page(request, "office/plan_list.html", {**context, "listing": listing})


def profile(request: HttpRequest, pk: int) -> HttpResponseBase:
    found = get_object_or_404(
        Profile.objects.select_related("customer", "plan", "wbs_allocation", "storage_plan"), pk=pk
    )
    year, seller, noticed = found.plan.year, portal_seller(request), []
    if seller:
        pools = PoolNotice.objects.standing().filter(seller=seller, month__in=plan_months(year))
        noticed = list(
            Member.objects.filter(pool__in=pools, profile=found).values_list("pool__month", flat=True)
        )
    may_see = months_visible(request, found.customer, *noticed)
    months = explain.profile_months(found, may_see)
    if not months:
        raise Http404
    bills = bills_seen(found.customer_id, Month(year - 2, 4), Month(year, 3), found.as_of)
    context = {
        "title": f"Profile for plan year {year}",
        "crumbs": [(str(found.customer), address(request, "customer", found.customer_id))],
        "profile": found,
        "steps": explain.profile_steps(found, may_see),
        "months": months,
        "option_steps": explain.option_steps(found) if len(months) == 12 or not seller else [],
        "bills": [each for each in bills if all(map(may_see, each.months))],
    }
    return render(request, "explain/profile.html", context)

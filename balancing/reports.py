"""The reports. Scripts depend on their names and columns."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, cast

from django.db.models import Q, QuerySet, Sum
from django.utils import timezone

from balancing.accounts import money, program, unassigned
from balancing.drafts.schemas import CAPACITIES
from balancing.models import CustomerFee, Delivery, Imbalance, LedgerLine, Member, PoolNotice, Price
from sellers.exports import Sheet
from sellers.models import Bill, Enrollment, Normal, Seller, Weather
from sellers.month import Month, monthly_columns
from sellers.parsing.dates import FIRST_YEAR, LAST_YEAR
from sellers.planning.profiles import latest_profiles
from sellers.refusal import Problem, Refusal
from sellers.terms import FUNCTIONAL_STORAGE, WBS
from storage.models import StoragePlan

Rows = QuerySet[Any, Any]


class BadReport(Refusal):
    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(Problem("bad_report", message, remedy))


@dataclass(frozen=True)
class Report:
    about: str
    rows: Callable[[], Rows]
    columns: dict[str, str]  # each heading, and the field under it
    month: Callable[[Month], Q]
    seller: Callable[[Seller], Q] | None = None
    span: Callable[[Month, Month], Q] | None = None  # only where `between` cannot tell it from `month`

    def between(self, first: Month, last: Month) -> Q:
        """The first month's lower bounds, and the last month's upper ones. An exact value is both."""
        if self.span:
            return self.span(first, last)
        return Q(*_bounds(self.month(first), "gt", "lt"), *_bounds(self.month(last), "lt", "gt"))

    def cells(self, narrowed: Iterable[Q]) -> Iterable[tuple[Any, ...]]:
        return self.rows().filter(*narrowed).values_list(*self.columns.values()).iterator(chunk_size=10_000)


@dataclass(frozen=True)
class WorkedOut:
    """A report that no one query gives. `cells` takes the first month, the last, and a Seller or None."""

    about: str
    columns: tuple[str, ...]
    cells: Callable[[Month, Month, Seller | None], Iterable[tuple[Any, ...]]]


def _bounds(month: Q, side: str, other: str) -> Iterator[tuple[str, Any]]:
    for lookup, value in cast(list[tuple[str, Any]], month.children):
        if lookup.endswith((f"__{side}", f"__{side}e")):
            yield lookup, value
        elif not lookup.endswith((f"__{other}", f"__{other}e")):
            yield f"{lookup}__{side}e", value


def _columns(*names: str, **fields: str) -> dict[str, str]:
    fields = {"seller": "seller__code", "account": "customer__account", **fields}
    return {name: fields.get(name, name) for name in names}


def _is(field: str) -> Callable[[Any], Q]:
    return lambda value: Q(**{field: value})


def _dated(month: Month) -> Q:
    return Q(date__gte=month.start, date__lt=month.end)


def _served(customer: str = "customer") -> Callable[[Seller], Q]:
    """Customers that have at any time been enrolled with the Seller."""
    return lambda seller: Q(
        **{f"{customer}__in": Enrollment.objects.filter(seller=seller).values("customer")}
    )


def _balances(first: Month, last: Month, seller: Seller | None) -> Iterable[money.Balance]:
    return money.balances(timezone.localdate(), first, last, [seller] if seller else None)


def _pools() -> Rows:
    return PoolNotice.objects.standing().order_by("month", "seller__code", "option")


def _obligations() -> Rows:
    by_seller = _pools().order_by("month", "seller__code").values("month", "seller__code")
    return by_seller.annotate(Sum("adcq"), Sum("max_adcq"), Sum("wbsv"))


_STORAGE_PLAN = [field.name for field in StoragePlan._meta.concrete_fields if field.name != "profile"]
_POSTING, _IN_BATCHES = ("close_month", "flow_month"), ("close_month", "batch", "flow_month")

REPORTS: dict[str, Report | WorkedOut] = {
    "notices": Report(
        "Each pool's ADCQ, by month",
        _pools,
        _columns(
            "month",
            "seller",
            "option",
            "customers",
            "base_adcq",
            "adjustment",
            "adcq",
            "max_adcq",
            "wbsv",
            "wbs_dth",
        ),
        _is("month"),
        _is("seller"),
    ),
    "obligations": Report(
        "Each Seller's ADCQ, MAX ADCQ and WBSV, by month",
        _obligations,
        _columns(
            "month",
            "seller",
            "adcq",
            "max_adcq",
            "wbsv",
            adcq="adcq__sum",
            max_adcq="max_adcq__sum",
            wbsv="wbsv__sum",
        ),
        _is("month"),
        _is("seller"),
    ),
    "storage": Report(
        "Each Seller's Functional Storage capacity, by month",
        lambda: _pools().filter(option=FUNCTIONAL_STORAGE),
        _columns("month", "seller", *CAPACITIES, "purchase_dth"),
        _is("month"),
        _is("seller"),
    ),
    "profiles": Report(
        "Each customer's normal daily use, by plan year",
        lambda: latest_profiles().order_by("plan__year", "customer__account"),
        _columns(
            "plan_year",
            "account",
            "basis",
            "adsu",
            "heat_factor",
            *monthly_columns("ccf"),
            plan_year="plan__year",
        ),
        lambda month: Q(plan__year=month.plan_year),
        _served(),
    ),
    "storage-plans": Report(
        "Each Functional Storage customer's capacity, inventory schedule and DCQs",
        lambda: StoragePlan.objects.filter(profile__plan__withdrawal=None).order_by(
            "profile__plan__year", "profile__customer__account", "profile"
        ),
        _columns(
            "plan_year",
            "from_month",
            "account",
            "adsu",
            *_STORAGE_PLAN,
            plan_year="profile__plan__year",
            from_month="profile__from_month",
            account="profile__customer__account",
            adsu="profile__adsu",
        ),
        lambda month: Q(profile__plan__year=month.plan_year),
        _served("profile__customer"),
    ),
    "allocations": Report(
        "Each WBS customer's share of the WBSV, by month",
        lambda: Member.objects.filter(pool__in=_pools().filter(option=WBS)).order_by(
            "pool__month", "pool__seller__code", "customer__account"
        ),
        _columns(
            "month", "seller", "account", "wbsv", "wbs_dth", month="pool__month", seller="pool__seller__code"
        ),
        _is("pool__month"),
        _is("pool__seller"),
    ),
    "imbalances": Report(
        "Each pool's imbalance as last worked out, by flow month",
        lambda: Imbalance.objects.current().order_by("flow_month", "seller__code", "option"),
        _columns(
            "flow_month",
            "seller",
            "option",
            "method",
            "billed",
            "unbilled",
            "movement",
            "wbs_gas",
            "base_adcq",
            "days",
            "dth",
        ),
        _is("flow_month"),
        _is("seller"),
    ),
    "ledger": Report(
        "Every line posted to Sellers",
        lambda: LedgerLine.objects.order_by(*_IN_BATCHES, "seller__code", "option", "kind", "id"),
        _columns(*_POSTING, "seller", "option", "kind", "dth", "rate", "amount"),
        _is("close_month"),
        _is("seller"),
    ),
    "customer-fees": Report(
        "Customers' fees for the billing system, by close month",
        lambda: CustomerFee.objects.order_by(*_IN_BATCHES, "customer__account", "kind"),
        _columns(*_POSTING, "account", "kind", "ccf", "rate", "amount"),
        _is("close_month"),
        _served(),
    ),
    "totals": WorkedOut(
        "The ledger added up for each Seller and kind, over the close months",
        ("seller", "kind", "dth", "amount"),
        program.by_kind,
    ),
    "balances": WorkedOut(
        "Each Seller's statements less its payments, and what is overdue", money.Balance._fields, _balances
    ),
    "usage": Report(
        "The current bills, by billing month",
        lambda: Bill.objects.order_by("customer__account", "start"),
        _columns("account", "start", "end", "ccf"),
        lambda month: Q(end__gt=month.start, end__lte=month.end),
        _served(),
    ),
    "weather": Report(
        "Degree days, by day", lambda: Weather.objects.order_by("date"), _columns("date", "hdd"), _dated
    ),
    "normals": Report(
        "Normal degree days, by month",
        lambda: Normal.objects.order_by("month"),
        _columns("month", "hdd"),
        lambda month: Q(month=month.number),
        span=lambda first, last: Q(month__in=[each.number for each in first.through(min(last, first + 11))]),
    ),
    "prices": Report(
        "Midpoints, by day and point",
        lambda: Price.objects.order_by("date", "point"),
        _columns("date", "point", "midpoint"),
        _dated,
    ),
    "deliveries": Report(
        "Each Seller's confirmed deliveries, by day",
        lambda: Delivery.objects.order_by("seller__code", "date"),
        _columns("seller", "date", "dth"),
        _dated,
        _is("seller"),
    ),
    "unassigned": WorkedOut(
        "Gas billed to an enrolled account outside its dates of service",
        ("account", "flow_month", "ccf"),
        unassigned.report_rows,
    ),
}


def report(
    name: str,
    month: Month | None = None,
    seller_code: str | None = None,
    *,
    first: Month | None = None,
    last: Month | None = None,
    batch: int | None = None,
) -> Sheet:
    """A report for one `month`, or from `first` through `last`, either of which may be left open."""
    if name not in REPORTS:
        raise BadReport(f"There is no report '{name}'.", f"Choose from: {', '.join(REPORTS)}.")
    chosen = REPORTS[name]
    if month and (first or last):
        raise BadReport("Both one month and a range are given.", "Give one or the other.")
    if first and last and first > last:
        raise BadReport(f"The range begins in {first}, after it ends in {last}.", "Swap the two months.")
    if batch is not None and "close_month" not in chosen.columns:
        raise BadReport(f"The {name} report has no batches.", "Leave the batch out.")
    span = month or first or Month(FIRST_YEAR, 1), month or last or Month(LAST_YEAR + 1, 12)
    if isinstance(chosen, WorkedOut):
        return Sheet(
            name, list(chosen.columns), chosen.cells(*span, _seller(seller_code) if seller_code else None)
        )

    narrowed = [chosen.month(month)] if month else [chosen.between(*span)] if first or last else []
    if batch is not None:
        narrowed.append(Q(batch=batch))
    if seller_code:
        if chosen.seller is None:
            raise BadReport(f"The {name} report is the same for every Seller.", "Leave the Seller out.")
        narrowed.append(chosen.seller(_seller(seller_code)))
    return Sheet(name, list(chosen.columns), chosen.cells(narrowed))


def _seller(code: str) -> Seller:
    seller = Seller.objects.filter(code=code).first()
    if seller is None:
        codes = ", ".join(Seller.objects.values_list("code", flat=True))
        raise BadReport(f"There is no Seller '{code}'.", f"Those on file are: {codes or 'none'}.")
    return seller

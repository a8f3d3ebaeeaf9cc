"""Columns and filters that several tables share."""

from typing import Any

import django_filters
import django_tables2 as tables
import polars as pl
from django.db.models import Q, QuerySet
from django.urls import reverse

from balancing.models import Notice
from sellers import figures
from sellers.db import frames
from sellers.exact import GAS, MONEY, from_units
from sellers.models import Customer
from sellers.terms import OPTIONS, STANDARD
from sellers.web.frames import FrameData
from sellers.web.tables import WRAPPED, Figure, Total
from sellers.web.totals import Sums


def seller(accessor: str = "seller") -> tables.Column:
    def link(record: Any) -> str:
        return reverse("seller", args=[tables.A(f"{accessor}__pk").resolve(record)])

    return tables.Column("Seller", f"{accessor}__code", linkify=link)


def option() -> tables.Column:
    """A column for the option, as its month's revision names it."""
    return tables.Column("Option", "option_name", order_by="option")


def customer_name(accessor: str = "customer__name", **options: Any) -> tables.Column:
    return tables.Column("Name", accessor, attrs=WRAPPED, **options)


def amount(heading: str = "Amount, $", **options: Any) -> Figure:
    return Figure(heading, MONEY, **options)


def rate(heading: str, places: int = GAS, **options: Any) -> Figure:
    """A price, or any figure that is per something. It has no total."""
    return Figure(heading, places, total=Total.NONE, **options)


def monthly(heading: str, places: int = 0, **options: Any) -> Figure:
    """A figure that holds for a month, such as an ADCQ. Two months' do not add up."""
    return Figure(heading, places, total=Total.IN_ONE_MONTH, **options)


class WhoOwes(tables.Column):
    def __init__(self, accessor: str = "amount", party: str = "Seller") -> None:
        super().__init__("Who owes", accessor, orderable=False, exclude_from_export=True)
        self.party = party

    def render(self, value: Any) -> str:
        return figures.who_owes(value, self.party)

    def render_total(self, sums: Sums, field: str) -> str:
        return self.render(sums.by_field.get(field))


class Units(Figure):
    """A gas figure that comes from a frame, as a scaled integer."""

    def render(self, value: Any) -> str:
        return super().render(self.value(value))

    def value(self, value: Any) -> Any:
        return from_units(value, GAS)


def options_of_any_month() -> dict[str, str]:
    """For a choice made before its month is known: with each name that the books have had for an option."""
    names = Notice.objects.order_by("standard_name").values_list("standard_name", flat=True).distinct()
    return {**OPTIONS, STANDARD: " or ".join(reversed(names)) or OPTIONS[STANDARD]}


def option_filter(field: str = "option") -> django_filters.Filter:
    choices = {**OPTIONS, "standard": "Standard or Balancing"}
    return django_filters.ChoiceFilter(
        field, label="Option", choices=list(choices.items()), empty_label="All"
    )


def matching(text: str, through: str = "") -> Q:
    return Q(**{f"{through}account__icontains": text}) | Q(**{f"{through}name__icontains": text})


def customer_filter(through: str = "customer__") -> django_filters.Filter:
    def narrow(rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return rows.filter(matching(text, through))

    return django_filters.CharFilter(label="Account or name", method=narrow)


def search_frame(rows: FrameData, text: str) -> FrameData:
    wanted = frames.read(Customer.objects.filter(matching(text)), "id")["id"]
    return rows.filter(pl.col("customer_id").is_in(wanted.implode()))


def name_customers(records: list[dict[str, Any]]) -> None:
    """Completes rows from a frame, which hold only the customer's id."""
    customers = Customer.objects.filter(id__in=[each["customer_id"] for each in records])
    names = {pk: (account, name) for pk, account, name in customers.values_list("id", "account", "name")}
    for each in records:
        each["account"], each["name"] = names[each["customer_id"]]

"""Tariff revisions and rates, both dated data."""

import operator
from functools import reduce

import polars as pl
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q

from sellers.db.fields import MonthField, ScaledField
from sellers.exact import RATE
from sellers.models.changes import LATEST, Fact
from sellers.terms import CAPACITY, METHODS, OPTIONS, RATES, STANDARD


def _list_of(field: str, words: dict[str, str]) -> models.CheckConstraint:
    one = f"({'|'.join(words)})"
    return models.CheckConstraint(
        name=f"revision_{field}_known",
        condition=Q(**{f"{field}__regex": f"^{one}( {one})*$"}),
        violation_error_message=f"List the {field} with a space between them, from: {' '.join(words)}.",
    )


class Revision(Fact):
    """What the tariff offers, from a month until the next revision."""

    key = ("from_month",)

    from_month = MonthField(unique=True)
    name = models.CharField(max_length=200)
    options = models.CharField(max_length=100, help_text=f"Any of: {' '.join(OPTIONS)}")
    methods = models.CharField(max_length=100, help_text=f"Any of: {' '.join(METHODS)}")
    standard_name = models.CharField(
        "name of the standard option", max_length=40, default="Standard", db_default="Standard"
    )
    capacity = models.CharField(max_length=10, choices=CAPACITY, default="obtained", db_default="obtained")
    agency_agreement = models.CharField(
        "Agency Agreement for WBS",
        max_length=3,
        choices={"yes": "Called for", "no": "Not called for"},
        default="no",
        db_default="no",
    )

    class Meta:
        verbose_name = "tariff revision"
        constraints = [
            _list_of("options", OPTIONS),
            _list_of("methods", METHODS),
            models.CheckConstraint(name="known_capacity", condition=Q(capacity__in=list(CAPACITY))),
            models.CheckConstraint(name="agency_yes_or_no", condition=Q(agency_agreement__in=["yes", "no"])),
        ]

    def __str__(self) -> str:
        return f"{self.name} (from {self.from_month})"

    def option_name(self, option: str) -> str:
        return self.standard_name if option == STANDARD else OPTIONS[option]

    @classmethod
    def span(cls) -> tuple[pl.Expr, pl.Expr]:
        return pl.col("from_month"), pl.lit(LATEST)


class Rate(Fact):
    key = ("name", "from_month")

    name = models.CharField("rate", max_length=30, choices={name: kind.label for name, kind in RATES.items()})
    from_month = MonthField()
    value = ScaledField(places=RATE)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_rate_a_month", fields=["name", "from_month"]),
            models.CheckConstraint(
                name="rate_in_range",
                condition=reduce(
                    operator.or_,
                    (
                        Q(name=name, value__gte=kind.least, value__lte=kind.most)
                        for name, kind in RATES.items()
                    ),
                ),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_name_display()} for {self.from_month}"

    def clean(self) -> None:
        kind = RATES.get(self.name)
        if kind and self.value is not None and not kind.least <= self.value <= kind.most:
            message = f"{kind.label} ({kind.unit}) must be from {kind.least} to {kind.most}."
            raise ValidationError({"value": message})

    @classmethod
    def span(cls) -> tuple[pl.Expr, pl.Expr]:
        monthly = pl.col("name").is_in([name for name, kind in RATES.items() if kind.monthly])
        return pl.col("from_month"), pl.when(monthly).then("from_month").otherwise(LATEST)

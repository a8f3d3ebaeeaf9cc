"""A figure that is the sum of named parts. `sellers.rules.parts` has the rule."""

import json
from dataclasses import dataclass
from decimal import Decimal

from django.db import models

from sellers.exact import GAS, from_units, plain
from sellers.terms import UNITS


@dataclass(frozen=True)
class Component:
    name: str
    given: Decimal
    unit: str
    row: int | None  # of the file that gave it

    @property
    def quantity(self) -> str:
        return f"{plain(self.given)} {UNITS[self.unit]}"

    def __str__(self) -> str:
        return f"{self.name}: {self.quantity}"


def parts_field(label: str) -> "models.TextField[str | None, str | None]":
    return models.TextField(
        label, null=True, editable=False, help_text="As JSON; null if it was given whole."
    )


def parts_in(text: str | None) -> list[Component]:
    return [
        Component(**each | {"given": from_units(each["given"], GAS)}) for each in json.loads(text or "[]")
    ]

"""The utility's readings of the tariff."""

from typing import Any

import polars as pl

from sellers.access import Role
from sellers.facts import Difference
from sellers.files.columns import Column, ColumnType
from sellers.files.kinds.base import ACTION
from sellers.files.kinds.resources import SmallKind
from sellers.files.kinds.shared import FROM_MONTH
from sellers.files.table import Table
from sellers.models import Reading
from sellers.models.readings import CHOICES, choices_after
from sellers.rules.readings import READINGS, as_text


class Readings(SmallKind):
    name, label, model = "readings", "Readings of the tariff", Reading
    about = "The utility's choice where the tariff can be read in two ways, from a month on. Not meter reads."
    role = Role.SUPERVISOR
    example = {"reading": "spread", "choice": "weather"}
    attributes = {"reading": "name"}
    columns = (
        Column(
            "reading",
            ColumnType.WORD,
            f"one of {', '.join(READINGS)}",
            failing_that="name",
            key=True,
            words={name: kind.label for name, kind in READINGS.items()},
        ),
        FROM_MONTH,
        Column(
            "choice",
            ColumnType.WORD,
            "; ".join(" or ".join(kind.choices) for kind in READINGS.values()),
            failing_that="value",
            words=CHOICES,
        ),
        ACTION,
    )

    def clean(self, fact: Any) -> None:
        fact.clean()

    def review(self, difference: Difference, table: Table) -> None:
        gone = pl.concat([difference.replaced, difference.cancelled])
        table.report.readings = as_text(choices_after(gone, difference.given))

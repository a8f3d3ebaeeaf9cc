"""The utility's readings of the tariff."""

from typing import Any

from sellers.access import Role
from sellers.files.columns import Column, Holds
from sellers.files.kinds.base import ACTION
from sellers.files.kinds.resources import SmallKind
from sellers.files.kinds.shared import FROM_MONTH
from sellers.models import Reading
from sellers.models.readings import CHOICES
from sellers.rules.readings import READINGS


class Readings(SmallKind):
    name, label, model = "readings", "Readings of the tariff", Reading
    about = "The utility's choice where the tariff can be read in two ways, from a month on. Not meter reads."
    role = Role.SUPERVISOR
    example = {"reading": "spread", "choice": "weather"}
    attributes = {"reading": "name"}
    columns = (
        Column(
            "reading",
            Holds.WORD,
            f"one of {', '.join(READINGS)}",
            failing_that="name",
            key=True,
            words={name: kind.label for name, kind in READINGS.items()},
        ),
        FROM_MONTH,
        Column(
            "choice",
            Holds.WORD,
            "; ".join(" or ".join(kind.choices) for kind in READINGS.values()),
            failing_that="value",
            words=CHOICES,
        ),
        ACTION,
    )

    def clean(self, fact: Any) -> None:
        fact.clean()

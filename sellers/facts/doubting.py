"""Asking what looks wrong with a change before it is saved. The apps that settle on the facts answer."""

from typing import Any

from django.dispatch import Signal

from sellers.facts.writing import Difference
from sellers.refusal import Problem

# Sent with `difference`, by the fact's model. Each receiver returns its doubts, and stores nothing.
proposed = Signal()


def doubts_about(difference: Difference) -> list[Problem]:
    answers: list[tuple[Any, Any]] = (
        proposed.send(difference.model, difference=difference) if difference else []
    )
    return [doubt for _, doubts in answers for doubt in doubts]

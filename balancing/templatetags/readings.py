"""What another choice of readings would change, on the Readings pages and in a file's preview."""

from collections.abc import Mapping
from typing import Any

from django import template

from balancing.forecasts.readings import Effect, Shift, true_up
from balancing.runs.answers import cached_result
from sellers.exact import r0
from sellers.models import Seller
from sellers.rules.readings import LATE_BUYOUT, READINGS

register = template.Library()


@register.simple_tag
def months_of(effect: Effect) -> str:
    first, last = effect.months[0], effect.months[-1]
    return f"in {first.name}" if first == last else f"from {first.name} to {last.name}"


@register.inclusion_tag("readings/effect.html")
def effect_table(effect: Effect, name: str = "") -> dict[str, Any]:
    def whole_dth(shift: Shift) -> list[Any]:
        # A buyout that moves leaves one month and enters another.
        figures = [shift.gross / 2] if name == LATE_BUYOUT else [shift.dth, shift.gross, shift.carried]
        return [r0(each) for each in figures]

    shifts = effect.by_seller
    rows: list[dict[str, Any]] = [
        {"seller": seller.code, "gas": whole_dth(shifts[seller.pk]), "amount": shifts[seller.pk].amount}
        for seller in Seller.objects.filter(pk__in=shifts).order_by("code")
    ]
    return {
        "effect": effect,
        "rows": rows,
        "totals": [sum(column) for column in zip(*(row["gas"] for row in rows), strict=True)],
        "is_buyout": name == LATE_BUYOUT,
        "label": READINGS[name].label if name else "",
    }


@register.inclusion_tag("readings/true_up.html", takes_context=True)
def readings_true_up(context: Any, choices: Mapping[str, Mapping[str, str]]) -> dict[str, Any]:
    return {"effect": cached_result(true_up, choices=choices), "request": context["request"]}

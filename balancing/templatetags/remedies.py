"""From each cause of a refusal or warning to the form or upload that clears it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django import template
from django.urls import reverse

from sellers.access import Role, has_role
from sellers.month import Month
from sellers.refusal import Problem

register = template.Library()


@dataclass(frozen=True)
class Link:
    """`args` are keys of the problem's `about`, from which a {name} in the other parts is filled too."""

    label: str
    route: str
    args: tuple[str, ...] = ()
    role: Role = Role.VIEWER
    query: Mapping[str, str] = field(default_factory=dict)
    fragment: str = ""

    def address(self, about: Mapping[str, str]) -> str:
        return reverse(
            self.route.format_map(about),
            args=[about[name] for name in self.args],
            query={name: value.format_map(about) for name, value in self.query.items()},
            fragment=self.fragment.format_map(about) or None,
        )


def _load(kind: str, label: str = "") -> Link:
    return Link(f"Load {label or kind}", "imports:upload", role=Role.CLERK, query={"kind": kind})


MONTH = ("month",)
LINKS: dict[str, list[Link]] = {
    "missing_rate": [Link("Enter the rate", "rates", MONTH, Role.CLERK, fragment="id_{rate}")],
    "shares_too_large": [Link("Correct the shares", "rates", MONTH, Role.CLERK, fragment="id_storage_share")],
    "missing_normals": [_load("normals")],
    "missing_weather": [_load("weather")],
    "no_index_points": [_load("index-points", "index points")],
    "no_prices": [_load("prices")],
    "price_gap": [_load("prices"), Link("Waive the gap", "waive", MONTH, Role.SUPERVISOR)],
    "no_revision": [Link("Add a revision", "admin:sellers_revision_add", role=Role.SUPERVISOR)],
    "option_not_offered": [Link("Re-elect them", "re-elect", ("month", "option"), Role.CLERK)],
    "notice_order": [Link("Go to that notice", "notice", MONTH)],
    "no_notice": [Link("Go to the notice", "notice", MONTH)],
    "close_order": [Link("Go to that close", "close", MONTH)],
    "held": [Link("Go to the close", "close", MONTH)],
    "figures_changed": [Link("See the new figures", "{kind}", MONTH)],
    "no_customers": [_load("enrollments")],
    "default_profiles": [Link("List them", "profiles", ("plan_year",), query={"basis": "default"})],
    "agency_agreement": [Link("List them", "agreements", MONTH)],
    "unbilled": [_load("usage")],
    "missing_bills": [Link("List them", "unbilled", MONTH), _load("usage")],
    "held_rows": [Link("Deal with them", "imports:held")],
}


@register.filter
def remedies(problem: Problem, user: Any) -> list[tuple[str, str]]:
    about = dict(problem.about)
    if problem.code == "default_profiles":
        about["plan_year"] = str(Month.parse(about["month"]).plan_year)
    links = LINKS.get(problem.code, [])
    return [(link.label, link.address(about)) for link in links if has_role(user, link.role)]

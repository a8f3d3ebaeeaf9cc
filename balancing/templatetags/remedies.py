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
    """A link to the page that clears a problem.

    `args` are keys of the problem's `about`, from which a {name} in the other parts is filled too.

    The link is left out if `about` lacks one of those keys, or `only_with`.
    """

    label: str
    route: str
    args: tuple[str, ...] = ()
    role: Role = Role.VIEWER
    query: Mapping[str, str] = field(default_factory=dict)
    fragment: str = ""
    only_with: str = ""

    def fits(self, about: Mapping[str, str]) -> bool:
        return all(name in about for name in (*self.args, self.only_with) if name)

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
POOL_BILLS = ("month", "seller", "option", "billed")
DAILY_PRICES = Link("See the prices", "rates", MONTH, fragment="prices")
REDETERMINE = Link("Recalculate", "redetermine", role=Role.SUPERVISOR, only_with="frozen")
RATE = [
    Link("Go to the rate", "rates", MONTH, fragment="id_{rate}"),
    Link("See its file", "imports:detail", ("upload",)),
    REDETERMINE,
]
ACCOUNT = Link("Go to the largest", "customer", ("customer",))
LINKS: dict[str, list[Link]] = {
    "unconfirmed_days": [Link("See the days", "deliveries", MONTH), _load("deliveries")],
    "shortfall_adjusted": [
        Link("Go to the adjustment", "line", ("line",)),
        Link("See the days", "deliveries", MONTH),
    ],
    "missing_rate": [Link("Enter the rate", "rates", MONTH, Role.CLERK, fragment="id_{rate}")],
    "shares_too_large": [Link("Correct the shares", "rates", MONTH, Role.CLERK, fragment="id_storage_share")],
    "missing_normals": [_load("normals")],
    "missing_weather": [_load("weather")],
    "no_index_points": [_load("index-points", "index points")],
    "no_prices": [_load("prices")],
    "price_gap": [_load("prices"), Link("Waive the gap", "waive", MONTH, Role.SUPERVISOR)],
    "no_revision": [Link("Add a revision", "admin:sellers_revision_add", role=Role.SUPERVISOR)],
    "option_not_offered": [Link("Move them to another option", "re-elect", ("month", "option"), Role.CLERK)],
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
    # Doubts
    "open_doubts": [Link("Go to the preview", "{kind}", MONTH)],
    "usage_far": [Link("See the bills and their files", "pool-bills", POOL_BILLS), _load("usage", "rebills")],
    "rate_far": RATE,
    "factor_far": RATE,
    "index_far": [DAILY_PRICES, _load("prices")],
    "thin_point": [
        DAILY_PRICES,
        _load("prices"),
        Link("Index points", "admin:balancing_indexpoint_changelist"),
    ],
    "gap_grown": [DAILY_PRICES, _load("prices")],
    "outside_service": [Link("List the accounts", "outside-service", ("month", "last")), ACCOUNT],
    "put_back": [Link("List the accounts", "reopened"), ACCOUNT],
    "correction_waiting": [
        Link("Preview the revision", "revise", ("closed",)),
        Link("See the balance", "rollover", ("seller",)),
    ],
    "normals_far": [
        Link("See the normals", "admin:sellers_normal_changelist"),
        _load("normals"),
        REDETERMINE,
    ],
    "profiles_far": [Link("See those bills", "pool-bills", POOL_BILLS), REDETERMINE],
    "old_bills": [Link("Start with that month", "notice", MONTH), _load("usage")],
}


@register.filter
def remedies(problem: Problem, user: Any) -> list[tuple[str, str]]:
    about = dict(problem.about)
    if problem.code == "default_profiles":
        about["plan_year"] = str(Month.parse(about["month"]).plan_year)
    links = [link for link in LINKS.get(problem.code, []) if link.fits(about)]
    return [(link.label, link.address(about)) for link in links if has_role(user, link.role)]

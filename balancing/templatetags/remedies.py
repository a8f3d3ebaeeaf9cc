"""From each cause of a refusal or warning to the form or upload that clears it."""

from typing import Any

from django import template

from sellers.access import Role, has_role
from sellers.month import Month
from sellers.refusal import Problem

register = template.Library()
Link = tuple[str, str, Role]


def _load(kind: str, label: str = "") -> Link:
    return f"Load {label or kind}", f"/imports/upload/?kind={kind}", Role.CLERK


def _see(label: str, address: str) -> Link:
    return label, address, Role.VIEWER


LINKS: dict[str, list[Link]] = {
    "missing_rate": [("Enter the rate", "/rates/{month}/#id_{rate}", Role.CLERK)],
    "shares_too_large": [("Correct the shares", "/rates/{month}/#id_storage_share", Role.CLERK)],
    "missing_normals": [_load("normals")],
    "missing_weather": [_load("weather")],
    "no_index_points": [_load("index-points", "index points")],
    "no_prices": [_load("prices")],
    "price_gap": [_load("prices"), ("Waive the gap", "/closes/{month}/waive/", Role.SUPERVISOR)],
    "no_revision": [("Add a revision", "/admin/sellers/revision/add/", Role.SUPERVISOR)],
    "option_not_offered": [("Re-elect them", "/notices/{month}/re-elect/{option}/", Role.CLERK)],
    "notice_order": [_see("Go to that notice", "/notices/{month}/")],
    "no_notice": [_see("Go to the notice", "/notices/{month}/")],
    "close_order": [_see("Go to that close", "/closes/{month}/")],
    "held": [_see("Go to the close", "/closes/{month}/")],
    "figures_changed": [_see("See the new figures", "/{kind}s/{month}/")],
    "no_customers": [_load("enrollments")],
    "default_profiles": [_see("List them", "/plan-years/{plan_year}/profiles/?basis=default")],
    "agency_agreement": [_see("List them", "/notices/{month}/agency-agreements/")],
    "unbilled": [_load("usage")],
    "missing_bills": [_see("List them", "/closes/{month}/unbilled/"), _load("usage")],
    "held_rows": [_see("Deal with them", "/imports/held/")],
}


@register.filter
def remedies(problem: Problem, user: Any) -> list[tuple[str, str]]:
    about = dict(problem.about)
    if problem.code == "default_profiles":
        about["plan_year"] = str(Month.parse(about["month"]).plan_year)
    links = LINKS.get(problem.code, [])
    return [(label, address.format(**about)) for label, address, role in links if has_role(user, role)]

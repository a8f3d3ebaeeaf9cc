"""One navigation for our pages and the admin."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse_lazy

from balancing import books
from sellers.access import Role, has_role

OFFICE = {
    "The month": [
        ("Overview", reverse_lazy("overview"), "checklist"),
        ("Files", reverse_lazy("imports:list"), "upload_file"),
        ("Rates and prices", reverse_lazy("current-rates"), "sell"),
        ("Notices", reverse_lazy("notices"), "campaign"),
        ("Closes", reverse_lazy("closes"), "task_alt"),
        ("Outlook", reverse_lazy("outlook"), "query_stats"),
    ],
    "Accounts": [
        ("Sellers", reverse_lazy("sellers"), "storefront"),
        ("Customers", reverse_lazy("customers"), "group"),
        ("Deliveries", reverse_lazy("current-deliveries"), "valve"),
        ("Questions", reverse_lazy("questions"), "forum"),
    ],
    "Books": [
        ("Imbalances", reverse_lazy("imbalances"), "balance"),
        ("WBSV allocations", reverse_lazy("allocations"), "ac_unit"),
        ("Ledger", reverse_lazy("ledger"), "menu_book"),
        ("Documents", reverse_lazy("documents"), "description"),
        ("Customer fees", reverse_lazy("fees"), "receipt_long"),
        ("Plan years", reverse_lazy("plan-years"), "calendar_month"),
        ("Tariff readings", reverse_lazy("readings"), "rule"),
        ("Reports", reverse_lazy("reports"), "download"),
    ],
    "Office": [
        ("Jobs", reverse_lazy("jobs:list"), "pending_actions"),
        ("Audit log", reverse_lazy("audit"), "history"),
        ("Records and settings", reverse_lazy("admin:index"), "database"),
    ],
}

PORTAL = {
    "Your account": [
        ("Overview", reverse_lazy("portal:seller"), "storefront"),
        ("Notices", reverse_lazy("portal:notices"), "campaign"),
        ("Documents", reverse_lazy("portal:documents"), "description"),
        ("Account", reverse_lazy("portal:account"), "account_balance"),
        ("Ledger", reverse_lazy("portal:ledger"), "menu_book"),
        ("Deliveries", reverse_lazy("portal:current-deliveries"), "valve"),
        ("Rollover account", reverse_lazy("portal:rollover"), "balance"),
        ("Storage account", reverse_lazy("portal:storage"), "propane_tank"),
        ("Customers", reverse_lazy("portal:customers"), "group"),
        ("Questions", reverse_lazy("portal:questions"), "forum"),
        ("API tokens", reverse_lazy("portal:tokens"), "key"),
    ]
}


def navigation(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    in_office = user is not None and has_role(user, Role.VIEWER)
    groups = OFFICE if in_office else PORTAL if hasattr(user, "seller_user") else {}
    links = [str(link) for items in groups.values() for _, link, _ in items]
    front = links[0] if links else ""  # every address begins with the overview's
    here = [
        link for link in links if link == request.path or (link != front and request.path.startswith(link))
    ]
    return {
        "navigation": groups,
        "current_link": max(here, key=len, default=""),
        "in_office": in_office,
        "is_setting_up": lambda: in_office and books.last_notice() is None,  # only the pages that ask pay
    }

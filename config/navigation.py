"""One navigation for our pages and the admin."""

from typing import Any

from django.http import HttpRequest

from sellers.access import Role, has_role

OFFICE = {
    "The month": [
        ("Overview", "/", "checklist"),
        ("Files", "/imports/", "upload_file"),
        ("Rates and prices", "/rates/", "sell"),
        ("Notices", "/notices/", "campaign"),
        ("Closes", "/closes/", "task_alt"),
        ("Outlook", "/outlook/", "query_stats"),
    ],
    "Accounts": [
        ("Sellers", "/sellers/", "storefront"),
        ("Customers", "/customers/", "group"),
        ("Deliveries", "/deliveries/", "valve"),
        ("Questions", "/questions/", "forum"),
    ],
    "Books": [
        ("Imbalances", "/imbalances/", "balance"),
        ("WBSV allocations", "/allocations/", "ac_unit"),
        ("Ledger", "/ledger/", "menu_book"),
        ("Documents", "/documents/", "description"),
        ("Customer fees", "/fees/", "receipt_long"),
        ("Plan years", "/plan-years/", "calendar_month"),
        ("Reports", "/reports/", "download"),
    ],
    "Office": [
        ("Jobs", "/jobs/", "pending_actions"),
        ("Audit", "/audit/", "history"),
        ("Records and settings", "/admin/", "database"),
    ],
}

PORTAL = {
    "Your account": [
        ("Overview", "/portal/", "storefront"),
        ("Notices", "/portal/notices/", "campaign"),
        ("Documents", "/portal/documents/", "description"),
        ("Ledger", "/portal/ledger/", "menu_book"),
        ("Rollover account", "/portal/rollover/", "balance"),
        ("Storage account", "/portal/storage/", "propane_tank"),
        ("Customers", "/portal/customers/", "group"),
        ("Questions", "/portal/questions/", "forum"),
        ("API tokens", "/portal/tokens/", "key"),
    ]
}


def navigation(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    in_office = user is not None and has_role(user, Role.VIEWER)
    groups = OFFICE if in_office else PORTAL if hasattr(user, "seller_user") else {}
    here = [link for items in groups.values() for _, link, _ in items if request.path.startswith(link)]
    current = max(
        (link for link in here if link == request.path or link not in ("/", "/portal/")), key=len, default=""
    )
    return {"navigation": groups, "current_link": current, "in_office": in_office}

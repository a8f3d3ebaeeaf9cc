"""Which part of the manual explains each screen. A topic is a page's name, perhaps with `#heading`."""

from django.urls import ResolverMatch, reverse

# Routes go by their names. An admin screen is `admin:APP_MODEL`, which stands for all of that model's routes.
ROUTES = {
    "month": "overview",
    "month#when-a-seller-asks-why": "questions question",
    "month#roles-and-settings": "admin:index admin:auth_user admin:balancing_utility audit change",
    "month#the-first-notice": "first-notice",
    "files": "imports:list",
    "files#kinds": "imports:upload",
    "files#when-citygate-asks": "imports:detail admin:sellers_layout",
    "files#errors-held-rows-and-mistakes": "imports:held imports:held_row imports:reverse",
    "files#weather": "admin:sellers_weather admin:sellers_normal",
    "files#a-new-index-point": "skipped-prices admin:balancing_indexpoint",
    "rules#revisions-and-methods": "re-elect agreements admin:sellers_revision admin:sellers_methodelection",
    "rules#rates": "current-rates rates admin:sellers_rate",
    "rules#plan-years-and-profiles": "plan-years plan-year profiles profile admin:sellers_rateclass",
    "rules#recalculating": "redetermine",
    "rules#daily-contract-quantities": "allocations customer-allocations",
    "rules#functional-storage": "storage storage-plans",
    "rules#the-notice": "notices notice adcq",
    "rules#the-imbalance": "imbalances unbilled",
    "rules#the-cash-out-rate": "waive admin:balancing_price",
    "rules#ledger-lines": "ledger line",
    "rules#customer-fees": "fees fee admin:balancing_propaneperiod",
    "rules#the-close": "closes close rollover adjust reverse",
    "rules#starting-part-way-through": "admin:balancing_openingbalance",
    "readings": "readings",
    "readings#choosing-and-changing": "readings-set-up reading-change reading-withdraw admin:sellers_reading",
    "doubts#what-is-doubted": "pool-bills outside-service reopened admin:balancing_thresholds",
    "doubts#going-past-a-doubt": "admin:balancing_acceptance admin:balancing_posteddoubt",
    "corrections#revising-a-close": "revise",
    "corrections#issuing-a-notice-again-or-withdrawing-it": "reissue redetermine-notice withdraw",
    "why#an-imbalance-by-cause": "imbalance customer-month",
    "why#a-bill": "bill bill-at-close",
    "shortfalls": "current-deliveries deliveries admin:balancing_delivery admin:balancing_criticalday",
    "accounts": "sellers account",
    "accounts#payments-and-security": "add-payment add-security payment security",
    "accounts#the-journals-account-codes": "journal admin:balancing_accountcode",
    "joining#adding-and-finding-customers": "customers customer add-customer",
    "joining#the-enrollment-cut-off": "service admin:sellers_enrollment",
    "joining#retiring-a-seller": "retire reinstate",
    "joining#a-sellers-customer-list": "customer-list",
    "joining#the-wbs-panel": "seller",
    "forecasts#outlook": "outlook",
    "forecasts#what-if": "what-if",
    "sign-in#the-second-factor": "signin:account signin:set-up",
    "sign-in#single-sign-on": "signin:link",
    "sign-in#when-someone-cannot-sign-in": "signin:unlock signin:remove-factor signin:unlink",
    "sellers#documents": "documents document",
    "sellers#the-portal": "seller-access",
    "sellers#the-api": "tokens",
    "commands#reports": "reports",
    "operations#the-schedule": "admin:balancing_schedule",
    "operations#health-and-faults": "jobs:list jobs:detail",
    # A Seller's user can open only the pages in `library.FOR_SELLERS`.
    "portal": "portal:seller",
    "portal#documents": "portal:documents portal:document portal:notices portal:adcq",
    "portal#your-account": "portal:account",
    "portal#your-customers": "portal:customers portal:customer portal:customer-list portal:profile",
    "portal#gas-and-charges": (
        "portal:ledger portal:line portal:rollover portal:storage portal:current-deliveries portal:deliveries"
    ),
    "portal#questions": "portal:questions portal:question portal:ask",
    "portal#the-api": "portal:tokens",
    "why": "portal:imbalance portal:customer-month portal:bill-at-close",
}
TOPICS = {route: topic for topic, routes in ROUTES.items() for route in routes.split()}
# The overview's alerts, by their keys.
ALERTS = {"verify": "audit#when-verify-fails"}


def address(topic: str) -> str:
    name, _, anchor = topic.partition("#")
    return reverse("manual:page", args=[name], fragment=anchor or None)


def help_address(route: ResolverMatch | None) -> str:
    """Where a screen's Help leads: to its topic, or else to the contents."""
    name = route.view_name if route else ""
    if name.startswith("admin:"):
        name = "_".join(name.split("_")[:2])
    return address(TOPICS[name]) if name in TOPICS else reverse("manual:contents")

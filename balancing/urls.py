"""Every address, beside the role that it needs."""

from django.contrib.auth.decorators import login_required
from django.urls import URLPattern, include, path

import sellers.web.forms  # noqa: F401 (the month converter)
from balancing.pages import (
    account,
    allocations,
    audit,
    bills,
    closes,
    customers,
    deliveries,
    documents,
    doubted_rows,
    doubts,
    elections,
    fees,
    first_notice,
    forecasts,
    imbalances,
    ledger,
    notice_changes,
    notices,
    office,
    overview,
    payments,
    plans,
    profiles,
    rates,
    readings,
    revisions,
    seller_list,
    service,
    skipped_prices,
)
from balancing.pages import sellers as seller_pages
from balancing.pages.audience import for_seller
from balancing.portal import access_pages, customer_pages, question_pages
from balancing.portal.api import api
from sellers.access import Role, View, requires

viewer, clerk, supervisor = requires(Role.VIEWER), requires(Role.CLERK), requires(Role.SUPERVISOR)
clerk_posts = requires(Role.VIEWER, to_post=Role.CLERK)

# Each of these narrows its rows with `audience.visible`.
SHARED: list[tuple[str, View, str]] = [
    ("notices/", notices.notices, "notices"),
    ("adcq/<int:pk>/", notices.adcq, "adcq"),
    ("imbalances/<int:pk>/", imbalances.imbalance, "imbalance"),
    ("imbalances/<int:pk>/customers/<int:customer_id>/", imbalances.customer_month, "customer-month"),
    (
        "imbalances/<int:pk>/customers/<int:customer_id>/bills/<int:bill_id>/",
        bills.bill_at_close,
        "bill-at-close",
    ),
    ("profiles/<int:pk>/", profiles.profile, "profile"),
    ("deliveries/", deliveries.current_deliveries, "current-deliveries"),
    ("deliveries/<month:month>/", deliveries.deliveries, "deliveries"),
    ("ledger/", ledger.ledger, "ledger"),
    ("ledger/<int:pk>/", ledger.line, "line"),
    ("documents/", documents.documents, "documents"),
    ("documents/<slug:number>/", documents.document, "document"),
    ("documents/<slug:number>.<slug:format>", documents.document_file, "document-file"),
    ("questions/", question_pages.questions, "questions"),
    ("questions/<int:pk>/", question_pages.question, "question"),
]

PORTAL: list[tuple[str, View, str]] = [
    ("", seller_pages.seller, "seller"),
    ("account/", account.account, "account"),
    ("rollover/", seller_pages.rollover, "rollover"),
    ("storage/", seller_pages.storage, "storage"),
    ("customers/", customer_pages.customers, "customers"),
    ("customers/<int:pk>/", customer_pages.customer, "customer"),
    ("ledger/<int:pk>/question/", question_pages.ask, "ask"),
    ("tokens/", access_pages.tokens, "tokens"),
    *SHARED,
]
portal: list[URLPattern] = [path(route, for_seller(view), name=name) for route, view, name in PORTAL]

urlpatterns = [
    path("", overview.front, name="overview"),
    *(path(route, clerk_posts(view), name=name) for route, view, name in SHARED),
    path("notices/first/", viewer(first_notice.first_notice), name="first-notice"),
    path("notices/<month:month>/", clerk_posts(notices.notice), name="notice"),
    path("notices/<month:month>/reissue/", supervisor(notice_changes.reissue), name="reissue"),
    path(
        "notices/<month:month>/redetermine/",
        supervisor(notice_changes.redetermine),
        name="redetermine-notice",
    ),
    path("notices/<month:month>/withdraw/", supervisor(notice_changes.withdraw), name="withdraw"),
    path("notices/<month:month>/re-elect/<slug:option>/", clerk(elections.re_elect), name="re-elect"),
    path("notices/<month:month>/agency-agreements/", viewer(elections.agency_agreements), name="agreements"),
    path("closes/", viewer(closes.closes), name="closes"),
    path("closes/<month:month>/", clerk_posts(closes.close), name="close"),
    path(
        "closes/<month:month>/revise/",
        requires(Role.VIEWER, to_post=Role.SUPERVISOR)(revisions.revise),
        name="revise",
    ),
    path("closes/<month:month>/waive/", supervisor(closes.waive), name="waive"),
    path("closes/<month:month>/journal/", viewer(closes.journal), name="journal"),
    path("closes/<month:month>/unbilled/", viewer(imbalances.unbilled), name="unbilled"),
    path("doubts/accept/", clerk(doubts.accept), name="accept-doubts"),
    path(
        "doubts/bills/<month:month>/<int:seller>/<slug:option>/<month:billed>/",
        viewer(doubted_rows.pool_bills),
        name="pool-bills",
    ),
    path(
        "doubts/outside-service/<month:month>/<month:last>/",
        viewer(doubted_rows.outside_service),
        name="outside-service",
    ),
    path("doubts/reopened/", viewer(doubted_rows.reopened), name="reopened"),
    path("months/<month:month>/documents.zip", viewer(documents.month_zip), name="month-zip"),
    path("documents/<slug:number>/send/", clerk(documents.send), name="send"),
    path("imbalances/", viewer(imbalances.imbalances), name="imbalances"),
    path("allocations/", viewer(allocations.by_seller), name="allocations"),
    path("allocations/customers/", viewer(allocations.by_customer), name="customer-allocations"),
    path("ledger/adjust/", supervisor(ledger.adjust), name="adjust"),
    path("ledger/<int:pk>/reverse/", supervisor(ledger.reverse_adjustment), name="reverse"),
    path("fees/", viewer(fees.fees), name="fees"),
    path("fees/<int:pk>/", viewer(fees.fee), name="fee"),
    path("sellers/", viewer(seller_list.sellers), name="sellers"),
    path("sellers/<int:pk>/", viewer(seller_pages.seller), name="seller"),
    path("sellers/<int:pk>/account/", viewer(account.account), name="account"),
    path("sellers/<int:pk>/account/payment/", clerk(payments.add_payment), name="add-payment"),
    path("sellers/<int:pk>/account/security/", clerk(payments.add_security), name="add-security"),
    path("sellers/payments/<int:pk>/", clerk_posts(payments.payment), name="payment"),
    path("sellers/security/<int:pk>/", clerk_posts(payments.security), name="security"),
    path("sellers/<int:pk>/rollover/", viewer(seller_pages.rollover), name="rollover"),
    path("sellers/<int:pk>/storage/", viewer(seller_pages.storage), name="storage"),
    path("sellers/<int:pk>/what-if/", viewer(forecasts.what_if), name="what-if"),
    path("sellers/<int:pk>/access/", supervisor(access_pages.seller_access), name="seller-access"),
    path("customers/", viewer(customers.customers), name="customers"),
    path("customers/<int:pk>/", viewer(customers.customer), name="customer"),
    path("customers/<int:pk>/<slug:action>/", clerk(service.change), name="service"),
    path("bills/<int:pk>/", viewer(bills.bill), name="bill"),
    path("rates/", viewer(rates.current), name="current-rates"),
    path("rates/<month:month>/", clerk_posts(rates.rates), name="rates"),
    path("rates/skipped-prices/", clerk_posts(skipped_prices.offer), name="skipped-prices"),
    path("plan-years/", viewer(plans.current), name="plan-years"),
    path("plan-years/redetermine/", supervisor(plans.redetermine), name="redetermine"),
    path("plan-years/<int:year>/", viewer(plans.plan_year), name="plan-year"),
    path("plan-years/<int:year>/profiles/", viewer(profiles.profiles), name="profiles"),
    path("plan-years/<int:year>/storage/", viewer(profiles.storage_plans), name="storage-plans"),
    path("readings/", viewer(readings.readings), name="readings"),
    path("readings/set-up/", supervisor(readings.set_up), name="readings-set-up"),
    path("readings/<slug:name>/change/", supervisor(readings.change), name="reading-change"),
    path("readings/<int:pk>/withdraw/", supervisor(readings.withdraw), name="reading-withdraw"),
    path("outlook/", viewer(forecasts.outlook), name="outlook"),
    path("reports/", viewer(office.reports), name="reports"),
    path("audit/", viewer(audit.audit), name="audit"),
    path("audit/changes/<int:pk>/", viewer(audit.change), name="change"),
    path("tokens/", supervisor(access_pages.tokens), name="tokens"),
    path("glossary/", login_required(office.glossary), name="glossary"),
    path("welcome/<uidb64>/<token>/", access_pages.Welcome.as_view(), name="welcome"),
    path("portal/", include((portal, "portal"))),
    path("api/v1/", api.urls),
]

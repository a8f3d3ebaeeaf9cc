"""The users and the pages that they visit. This runs inside the scratch installation."""

from django.conf import settings
from django.contrib.auth.models import Group, User
from django.test import Client
from django.urls import reverse

from balancing.models import Close, CustomerFee, Document, Imbalance, LedgerLine, Member, Schedule
from config.navigation import OFFICE
from sellers.access import Role
from sellers.models import Bill, Customer, Upload

REDIRECTING = ("current-rates", "current-deliveries", "plan-years")


def prepare(users: int) -> tuple[list[str], list[str]]:
    """Each user's session cookie, and the addresses."""
    Schedule(id=1, enabled=False).save()  # or beat would set about closing every month up to today
    return [_sign_in(f"made-up-clerk-{number}") for number in range(users)], addresses()


def addresses() -> list[str]:
    """One of each kind of page. Where there is a choice, it is the largest pool's, or the last customer's."""
    month = Close.objects.latest("id").month
    pool = Imbalance.objects.filter(flow_month=month).latest("customers")
    lines = LedgerLine.objects.filter(seller=pool.seller, option=pool.option)
    member = Member.objects.filter(pool=pool.notice_id).latest("id")
    statement = Document.objects.filter(seller=pool.seller, kind=Document.STATEMENT).latest("id")
    redirecting = [reverse(name) for name in REDIRECTING]
    latest_lines = lines.order_by("-id").values_list("id", flat=True)[:2]  # the second is a true-up
    return [
        *(str(link) for items in OFFICE.values() for _, link, _ in items if str(link) not in redirecting),
        *(
            reverse(page, args=[month])
            for page in ("rates", "deliveries", "notice", "close", "journal", "unbilled")
        ),
        reverse("close", args=[month + 1]),
        reverse("notice", args=[month + 2]),
        *(reverse(page, args=[month.plan_year]) for page in ("plan-year", "profiles", "storage-plans")),
        *(reverse(page, args=[pool.seller_id]) for page in ("seller", "rollover", "storage", "account")),
        reverse("fees", query={"year": month.year}),
        reverse("ledger", query={"year": month.year}),
        reverse("bill", args=[Bill.objects.latest("id").pk]),
        reverse("adcq", args=[pool.notice_id]),
        reverse("imbalance", args=[pool.pk]),
        reverse("customer-month", args=[pool.pk, member.customer_id]),
        *(reverse("line", args=[pk]) for pk in latest_lines),
        reverse("ledger", query={"seller": pool.seller.code}),
        *(reverse("fee", args=[fee.pk]) for fee in CustomerFee.objects.order_by("-id")[:1]),
        reverse("customer-allocations"),
        reverse("documents"),
        reverse("document", args=[statement.number]),
        reverse("customer", args=[member.customer_id]),
        reverse("customers", query={"q": f"customer {Customer.objects.count()}"}),
        reverse("customers", query={"seller": pool.seller.code, "option": pool.option, "month": str(month)}),
        reverse("customer-list", args=[pool.seller_id], query={"month": str(month)}),
        reverse("profile", args=[member.profile_id]),
        Upload.objects.latest("id").get_absolute_url(),
        *(reverse(f"admin:sellers_{records}_changelist") for records in ("customer", "enrollment", "bill")),
    ]


def _sign_in(name: str) -> str:
    user = User.objects.create_user(name, is_staff=True)  # with no password, so only this session is theirs
    user.groups.add(Group.objects.get(name=Role.CLERK.group))
    client = Client()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return f"{settings.SESSION_COOKIE_NAME}={client.cookies[settings.SESSION_COOKIE_NAME].value}"

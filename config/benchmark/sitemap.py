"""The users and the pages that they visit. This runs inside the scratch installation."""

from django.conf import settings
from django.contrib.auth.models import Group, User
from django.test import Client

from balancing.models import Close, CustomerFee, Document, Imbalance, LedgerLine, Member, Schedule
from config.navigation import OFFICE
from sellers.access import Role
from sellers.models import Customer, Upload

REDIRECTING = ("/rates/", "/deliveries/", "/plan-years/")


def prepare(users: int) -> tuple[list[str], list[str]]:
    """Each user's session cookie, and the addresses."""
    Schedule(id=1, enabled=False).save()  # or beat would set about closing every month up to today
    return [_sign_in(f"made-up-clerk-{number}") for number in range(users)], addresses()


def addresses() -> list[str]:
    """One of each kind of page. Where there is a choice, it is the largest pool's, or the last customer's."""
    month = Close.objects.latest("month").month
    pool = Imbalance.objects.filter(flow_month=month).latest("customers")
    lines = LedgerLine.objects.filter(seller=pool.seller, option=pool.option)
    member = Member.objects.filter(pool=pool.notice_id).latest("id")
    statement = Document.objects.filter(seller=pool.seller, kind=Document.STATEMENT).latest("id")
    seller, year = f"/sellers/{pool.seller_id}/", f"/plan-years/{month.plan_year}/"
    return [
        *(address for items in OFFICE.values() for _, address, _ in items if address not in REDIRECTING),
        *(f"/{page}/{month}/" for page in ("rates", "deliveries", "notices", "closes")),
        *(f"/closes/{month}/{page}/" for page in ("journal", "unbilled")),
        f"/closes/{month + 1}/",
        f"/notices/{month + 2}/",
        *(year + page for page in ("", "profiles/", "storage/")),
        *(seller + page for page in ("", "rollover/", "storage/")),
        f"/adcq/{pool.notice_id}/",
        f"/imbalances/{pool.pk}/",
        f"/imbalances/{pool.pk}/customers/{member.customer_id}/",
        *(f"/ledger/{pk}/" for pk in lines.order_by("-id").values_list("id", flat=True)[:2]),  # and a true-up
        f"/ledger/?seller={pool.seller.code}",
        *(f"/fees/{pk}/" for pk in CustomerFee.objects.order_by("-id").values_list("id", flat=True)[:1]),
        "/allocations/customers/",
        "/documents/",
        f"/documents/{statement.number}/",
        f"/customers/{member.customer_id}/",
        f"/customers/?q=customer+{Customer.objects.count()}",
        f"/profiles/{member.profile_id}/",
        f"/imports/{Upload.objects.latest('id').pk}/",
        *(f"/admin/sellers/{records}/" for records in ("customer", "enrollment", "bill")),
    ]


def _sign_in(name: str) -> str:
    user = User.objects.create_user(name, is_staff=True)  # with no password, so only this session is theirs
    user.groups.add(Group.objects.get(name=Role.CLERK.group))
    client = Client()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return f"{settings.SESSION_COOKIE_NAME}={client.cookies[settings.SESSION_COOKIE_NAME].value}"

"""The read-only JSON API."""

from dataclasses import dataclass
from typing import Annotated, Any

from django.contrib.auth.decorators import login_required
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest
from django.utils import timezone
from ninja import Field, NinjaAPI, Schema
from ninja.pagination import LimitOffsetPagination, paginate
from ninja.security import HttpBearer, SessionAuth

from balancing.accounts.money import accounts
from balancing.models import (
    CriticalDay,
    Delivery,
    Document,
    LedgerLine,
    Payment,
    PoolNotice,
    Security,
    SellerUser,
)
from balancing.portal import schemas
from balancing.portal.access import find_token
from balancing.portal.swagger import LocalSwagger
from balancing.portal.throttle import Limit
from sellers import enrolling
from sellers.access import Role, has_role
from sellers.models import Seller
from sellers.month import Month

RATE_LIMIT = "120/m"


@dataclass(frozen=True)
class Caller:
    """Whoever presented a token. Its text is the key that the rate limit counts by."""

    key: str
    seller_id: int | None  # None for staff


class Token(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> Caller | None:
        api_token = find_token(token)
        return Caller(api_token.digest, api_token.seller_id) if api_token else None


class SignedIn(SessionAuth):
    def authenticate(self, request: HttpRequest, key: str | None) -> Caller | None:
        if has_role(request.user, Role.VIEWER):
            return Caller(f"user {request.user.pk}", None)
        own = (
            SellerUser.objects.filter(user=request.user.pk).first() if request.user.is_authenticated else None
        )
        return Caller(f"user {own.user_id}", own.seller_id) if own else None


def _signed_in_or_token(view: Any) -> Any:
    def guarded(request: HttpRequest, **kwargs: Any) -> Any:
        return (view if Token()(request) else login_required(view))(request, **kwargs)

    return guarded


api = NinjaAPI(
    title="Citygate",
    version="1",
    description="Read-only. Send `Authorization: Bearer TOKEN`. A Seller's token sees only that Seller. "
    "Decimals are strings, and months are YYYY-MM. Each token may make 120 requests a minute.",
    auth=[Token(), SignedIn()],
    throttle=Limit(RATE_LIMIT),
    docs=LocalSwagger(),
    docs_decorator=_signed_in_or_token,
    urls_namespace="api",
)
ERRORS = dict.fromkeys((401, 422, 429), schemas.Error)
Text = Annotated[str, Field(max_length=40, pattern=r"^[^\x00]*$")]
MonthText = Annotated[str, Field(pattern=schemas.MONTH)]


class Pages(LimitOffsetPagination):
    class Input(Schema):
        limit: int = Field(100, ge=1, le=1000)
        offset: int = Field(0, ge=0, le=1_000_000_000)


def _narrow(request: Any, rows: QuerySet[Any], seller: str | None, **months: str | None) -> QuerySet[Any]:
    if request.auth.seller_id is not None:
        rows = rows.filter(seller=request.auth.seller_id)
    if seller is not None:
        rows = rows.filter(seller__code=seller)
    given = {name: Month.parse(text) for name, text in months.items() if text}
    return rows.filter(**given).select_related("seller").order_by("id")


@api.get("/notices", response={200: list[schemas.PoolNotice], **ERRORS}, summary="Each pool's current notice")
@paginate(Pages)
def notices(
    request: HttpRequest,
    seller: Text | None = None,
    month: MonthText | None = None,
    all_versions: bool = False,
) -> Any:
    """With `all_versions`, superseded and withdrawn notices too."""
    pools = PoolNotice.objects.with_status()
    return _narrow(request, pools if all_versions else pools.standing(), seller, month=month)


def _documents() -> QuerySet[Document]:
    linked = Document.objects.with_status().select_related("supersedes", "superseded_by")
    return linked.defer("content", "supersedes__content", "superseded_by__content")


@api.get(
    "/documents", response={200: list[schemas.Document], **ERRORS}, summary="Every document, with its status"
)
@paginate(Pages)
def documents(request: HttpRequest, seller: Text | None = None, month: MonthText | None = None) -> Any:
    return _narrow(request, _documents(), seller, month=month)


@api.get("/ledger", response={200: list[schemas.LedgerLine], **ERRORS}, summary="Ledger lines, oldest first")
@paginate(Pages)
def ledger(
    request: HttpRequest,
    seller: Text | None = None,
    close_month: MonthText | None = None,
    flow_month: MonthText | None = None,
) -> Any:
    return _narrow(request, LedgerLine.objects.all(), seller, close_month=close_month, flow_month=flow_month)


@api.get("/statements", response={200: list[schemas.Statement], **ERRORS}, summary="Monthly statements")
@paginate(Pages)
def statements(request: HttpRequest, seller: Text | None = None, month: MonthText | None = None) -> Any:
    return _narrow(request, _documents().filter(kind=Document.STATEMENT), seller, month=month)


@api.get(
    "/statements/{number}",
    response={200: schemas.StatementWithLines, 404: schemas.Error, **ERRORS},
    summary="One statement, with its lines",
)
def statement(request: HttpRequest, number: Annotated[str, Field(pattern=r"^S-[0-9]{6,10}$")]) -> Any:
    document = _narrow(request, _documents().filter(number=number), None).first()
    if document is None:
        raise Http404
    return document


@api.get("/balances", response={200: list[schemas.Balance], **ERRORS}, summary="Each Seller's account today")
@paginate(Pages)
def balances(request: Any, seller: Text | None = None) -> Any:
    sellers = Seller.objects.all() if seller is None else Seller.objects.filter(code=seller)
    if request.auth.seller_id is not None:
        sellers = sellers.filter(pk=request.auth.seller_id)
    return list(accounts(timezone.localdate(), sellers).values())


@api.get("/payments", response={200: list[schemas.Payment], **ERRORS}, summary="The payments on file")
@paginate(Pages)
def payments(request: HttpRequest, seller: Text | None = None, month: MonthText | None = None) -> Any:
    """With `month`, those dated in it. A corrected one shows as it now stands; a withdrawn one is gone."""
    rows = Payment.objects.all()
    if month:
        rows = rows.filter(date__gte=Month.parse(month).start, date__lt=Month.parse(month).end)
    return _narrow(request, rows, seller)


@api.get("/security", response={200: list[schemas.Security], **ERRORS}, summary="The security on file")
@paginate(Pages)
def security(request: HttpRequest, seller: Text | None = None) -> Any:
    return _narrow(request, Security.objects.all(), seller)


@api.get("/customers", response={200: list[schemas.CustomerPeriod], **ERRORS}, summary="Periods of service")
@paginate(Pages)
def customers(request: HttpRequest, seller: Text | None = None, month: MonthText | None = None) -> Any:
    """With `month`, only the customers served in that month."""
    periods = enrolling.in_force(Month.parse(month)) if month else enrolling.service_periods()
    return _narrow(request, periods.select_related("customer"), seller)


@api.get(
    "/customer-list",
    response={200: list[schemas.ListedCustomer], **ERRORS},
    summary="A month's customers, with who joined and left",
)
@paginate(Pages)
def customer_list(
    request: HttpRequest,
    seller: Text | None = None,
    month: MonthText | None = None,
    status: schemas.CustomerStatus | None = None,
) -> Any:
    """Without `month`, this month's."""
    rows = enrolling.customer_list(Month.parse(month) if month else Month.of(timezone.localdate()))
    return _narrow(
        request, (rows.filter(Q(status=status)) if status else rows).select_related("customer"), seller
    )


@api.get("/deliveries", response={200: list[schemas.Delivery], **ERRORS}, summary="Confirmed deliveries")
@paginate(Pages)
def deliveries(request: HttpRequest, seller: Text | None = None, month: MonthText | None = None) -> Any:
    return _narrow(request, _dated_in(Delivery.objects.all(), month), seller).order_by("date", "seller__code")


@api.get("/critical-days", response={200: list[schemas.CriticalDay], **ERRORS}, summary="Critical days")
@paginate(Pages)
def critical_days(request: HttpRequest, month: MonthText | None = None) -> Any:
    return _dated_in(CriticalDay.objects.order_by("date"), month)


def _dated_in(rows: QuerySet[Any], month: str | None) -> QuerySet[Any]:
    return rows.filter(date__gte=Month.parse(month).start, date__lt=Month.parse(month).end) if month else rows

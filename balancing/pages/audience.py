"""One page, two audiences: the office sees every Seller, and a Seller's user only that Seller."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse

from balancing.models import SellerUser
from sellers.access import View
from sellers.models import Seller

Rows = TypeVar("Rows", bound=QuerySet[Any, Any])


def for_seller(view: View) -> View:
    """Guards a view under /portal/."""

    @wraps(view)
    def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not request.user.is_authenticated:
            return redirect_to_login(request.get_full_path())
        own = SellerUser.objects.filter(user=request.user).select_related("seller").first()
        if own is None:
            raise PermissionDenied("The portal is for Sellers' own users.")
        request.__dict__["portal_seller"] = own.seller
        return view(request, *args, **kwargs)

    return guarded


def portal_seller(request: HttpRequest) -> Seller | None:
    """The Seller whose portal is being shown; None in the office."""
    return getattr(request, "portal_seller", None)


def visible(request: HttpRequest, rows: Rows, field: str = "seller") -> Rows:
    seller = portal_seller(request)
    return rows.filter(**{field: seller}) if seller else rows


def address(request: HttpRequest, name: str, *args: Any) -> str:
    return reverse(f"portal:{name}" if portal_seller(request) else name, args=args)


def to(name: str, *fields: str) -> Callable[..., str]:
    """A table column's link, made from the record's fields."""

    def link(table: Any, record: Any) -> str:
        values = (record[field] if isinstance(record, dict) else getattr(record, field) for field in fields)
        return address(table.request, name, *values)

    return link


def office_only(request: HttpRequest, *columns: str) -> tuple[str, ...]:
    """Columns to leave out of the portal."""
    return columns if portal_seller(request) else ()

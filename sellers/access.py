"""Who may do what. Each role includes the ones before it."""

from collections.abc import Callable
from enum import IntEnum
from functools import wraps
from typing import Any

from django.contrib.auth.models import AnonymousUser, User
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase

View = Callable[..., HttpResponseBase]


class Role(IntEnum):
    VIEWER = 1
    CLERK = 2
    SUPERVISOR = 3

    @property
    def group(self) -> str:
        return self.name.lower()


def has_role(user: User | AnonymousUser, role: Role) -> bool:
    if not user.is_active:
        return False
    if user.is_superuser:
        return True
    if "_group_names" not in user.__dict__:
        user.__dict__["_group_names"] = set(user.groups.values_list("name", flat=True))
    return any(held >= role and held.group in user.__dict__["_group_names"] for held in Role)


def requires(role: Role, *, to_post: Role | None = None) -> Callable[[View], View]:
    """Guards a view. `to_post` is the role for submitting its form, where that is higher."""

    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not request.user.is_authenticated:
                return redirect_to_login(request.get_full_path())
            needed = role if request.method in ("GET", "HEAD") else to_post or role
            if not has_role(request.user, needed):
                raise PermissionDenied(f"This needs the {needed.group} role.")
            return view(request, *args, **kwargs)

        return guarded

    return guard

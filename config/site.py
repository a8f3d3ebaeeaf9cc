"""The admin site. A role opens it, so there is no staff flag to forget."""

from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from unfold.sites import UnfoldAdminSite

from sellers.access import Role, has_role


class Site(UnfoldAdminSite):
    index_title = "Records and settings"

    def has_permission(self, request: HttpRequest) -> bool:
        return has_role(request.user, Role.VIEWER)

    def login(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        if not request.user.is_authenticated:
            return redirect_to_login(request.GET.get("next", "/admin/"))
        if not self.has_permission(request):
            raise PermissionDenied("This needs the viewer role.")
        return redirect("admin:index")

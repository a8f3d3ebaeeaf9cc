"""The admin site. A role opens it, so there is no staff flag to forget."""

from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from unfold.sites import UnfoldAdminSite

from sellers.access import Role, has_role


class Site(UnfoldAdminSite):
    index_title = "Records and settings"

    def has_permission(self, request: HttpRequest) -> bool:
        return has_role(request.user, Role.VIEWER)

    def index(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        """The admin's first page, grouped by what can be done with a record and not by app."""
        from sellers.admin.base import FactAdmin, RecordAdmin  # the site is made before the screens

        screens = sorted(
            (each for app in self.get_app_list(request) for each in app["models"]),
            key=lambda each: str(each["name"]).lower(),
        )
        facts, records = (
            [each for each in screens if isinstance(self._registry[each["model"]], kind)]
            for kind in (FactAdmin, RecordAdmin)
        )
        groups = [
            (
                "Settings and people",
                "A supervisor changes these.",
                [each for each in screens if each not in facts + records],
            ),
            ("Data on file", "Loaded from files or typed here. Each keeps its history.", facts),
            ("Issued, posted and logged", "These can only be read.", records),
        ]
        return super().index(request, {"groups": groups})

    def app_index(self, request: HttpRequest, app_label: str, extra_context: Any = None) -> HttpResponse:
        return redirect("admin:index")

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect("password")

    def login(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        if not request.user.is_authenticated:
            return redirect_to_login(request.GET.get("next", reverse("admin:index")))
        if not self.has_permission(request):
            raise PermissionDenied("This needs the viewer role.")
        return redirect("admin:index")

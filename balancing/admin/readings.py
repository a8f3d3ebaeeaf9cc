from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from sellers.admin.base import FactAdmin
from sellers.models import Reading


@admin.register(Reading)
class ReadingAdmin(FactAdmin):
    """The readings' screen.

    Saving or deleting leads to the preview of the true-up, and nothing changes until that is agreed to.
    """

    change_form_before_template = ""
    list_display = ["name", "from_month", "choice"]
    list_filter = ["name"]
    ordering = ["name", "-from_month"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["name", "from_month", "history"] if obj else []

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        """The preview's page stores it."""

    def log_addition(self, *args: Any) -> Any:
        """Logs nothing, since nothing is added until the preview is confirmed."""

    log_change = log_addition

    def response_add(self, request: HttpRequest, obj: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        chosen = {"choice": obj.choice, "from_month": str(obj.from_month)}
        return redirect(reverse("reading-change", args=[obj.name], query=chosen))

    response_change = response_add

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        reading = self.get_object(request, kwargs["object_id"])
        if not self.has_delete_permission(request, reading):
            raise PermissionDenied
        return redirect("reading-withdraw", reading.pk) if reading else redirect("readings")

"""What the admin says after a save. It is outside `sellers.admin`, whose import registers screens."""

from typing import Any

from django.contrib import messages
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from unfold.admin import ModelAdmin


class PlainMessages(ModelAdmin):
    """Says what was done in our own words, in place of Django's "was changed successfully"."""

    deleted = "Deleted"

    def message_user(
        self, request: HttpRequest, message: Any, level: Any = messages.INFO, *args: Any, **kwargs: Any
    ) -> None:
        if level != messages.SUCCESS:
            super().message_user(request, message, level, *args, **kwargs)

    def response_add(self, request: HttpRequest, obj: Model, post_url_continue: Any = None) -> HttpResponse:
        messages.success(request, f"Added {obj}.")
        return super().response_add(request, obj, post_url_continue)

    def response_change(self, request: HttpRequest, obj: Model) -> HttpResponse:
        messages.success(request, self.saved(obj))
        return super().response_change(request, obj)

    def response_delete(self, request: HttpRequest, obj_display: str, obj_id: int) -> HttpResponse:
        messages.success(request, f"{self.deleted} {obj_display}.")
        return super().response_delete(request, obj_display, obj_id)

    def saved(self, obj: Model) -> str:
        return f"Saved {obj}."

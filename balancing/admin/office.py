from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from balancing.models import AccountCode, ApiToken, Question, Reply, SellerUser, Sending, Utility
from sellers.admin.base import RecordAdmin, Screen


@admin.register(Utility)
class UtilityAdmin(Screen):
    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Utility:
        return Utility.current()

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect("admin:balancing_utility_change", 1)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Utility | None = None) -> bool:
        return False


@admin.register(AccountCode)
class AccountCodeAdmin(Screen):
    list_display = ["kind", "code"]


@admin.register(Sending)
class SendingAdmin(RecordAdmin):
    list_display = ["document", "to", "state", "attempts", "sent_at"]


@admin.register(Question)
class QuestionAdmin(RecordAdmin):
    list_display = ["id", "line", "opened_at", "is_open"]


@admin.register(Reply)
class ReplyAdmin(RecordAdmin):
    list_display = ["question", "at", "by"]


@admin.register(SellerUser)
class SellerUserAdmin(RecordAdmin):
    list_display = ["user", "seller"]


@admin.register(ApiToken)
class ApiTokenAdmin(RecordAdmin):
    list_display = fields = ["name", "seller", "owner", "created_at", "revoked_at"]
    list_select_related = ["seller", "owner"]

from django.contrib import admin

from balancing.models import AccountCode, ApiToken, Question, Reply, SellerUser, Sending, Utility
from sellers.admin.base import RecordAdmin, Screen, SettingsAdmin

admin.site.register(Utility, SettingsAdmin)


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

from django.contrib import admin

from sellers.admin.base import RecordAdmin
from storage.models import StoragePlan, WbsAllocation


class OptionPlanAdmin(RecordAdmin):
    list_select_related = ["profile__customer", "profile__plan"]
    search_fields = ["profile__customer__account__exact"]
    search_help_text = "Account"


@admin.register(WbsAllocation)
class WbsAllocationAdmin(OptionPlanAdmin):
    list_display = ["profile", "wbsv"]


@admin.register(StoragePlan)
class StoragePlanAdmin(OptionPlanAdmin):
    list_display = ["profile", "ablu", "ahlr", "pdhlr", "tcr", "fasc"]

from django.contrib import admin

from sellers.admin.base import RecordAdmin
from sellers.models import Alert, Job


@admin.register(Job)
class JobAdmin(RecordAdmin):
    list_display = ["id", "title", "state", "user", "created_at", "finished_at"]
    list_filter = ["state"]
    list_select_related = ["user"]
    search_fields = ["title"]


@admin.register(Alert)
class AlertAdmin(RecordAdmin):
    list_display = ["title", "raised_at", "mailed_at", "cleared_at"]

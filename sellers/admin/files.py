from django.contrib import admin
from django.db.models import Model
from django.http import HttpRequest

from sellers.access import Role, has_role
from sellers.admin.base import RecordAdmin
from sellers.models import HeldRow, Layout, Upload


@admin.register(Upload)
class UploadAdmin(RecordAdmin):
    list_display = ["name", "kind", "status", "by", "at"]
    list_filter = ["status", "kind"]
    search_fields = ["name", "checksum"]


@admin.register(HeldRow)
class HeldRowAdmin(RecordAdmin):
    list_display = ["upload", "row", "outcome", "settled_by"]
    list_filter = ["outcome"]
    list_select_related = ["upload"]


@admin.register(Layout)
class LayoutAdmin(RecordAdmin):
    """The remembered file layouts. Deleting one makes Citygate ask again."""

    list_display = ["__str__", "by", "at"]

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return has_role(request.user, Role.CLERK)

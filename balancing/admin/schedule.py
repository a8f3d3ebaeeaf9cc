from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from balancing.models import Schedule
from sellers.admin.base import Screen
from sellers.models import Act


@admin.register(Schedule)
class ScheduleAdmin(Screen):
    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Schedule:
        return Schedule.current()

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect("admin:balancing_schedule_change", 1)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Schedule | None = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Schedule, form: Any, change: bool) -> None:
        obj.save()
        days = f"closes from business day {obj.close_business_day}, notices from day {obj.notice_day}"
        what = f"Set the schedule: {days}" if obj.enabled else "Turned the schedule off"
        Act.objects.create(by=request.user.get_username(), what=what)

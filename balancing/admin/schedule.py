from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from balancing.models import Schedule
from sellers.admin.base import SettingsAdmin
from sellers.models import Act


@admin.register(Schedule)
class ScheduleAdmin(SettingsAdmin):
    def save_model(self, request: HttpRequest, obj: Schedule, form: Any, change: bool) -> None:
        obj.save()
        days = f"closes from business day {obj.close_business_day}, notices from day {obj.notice_day}"
        what = f"Set the schedule: {days}" if obj.enabled else "Turned the schedule off"
        Act.objects.create(by=request.user.get_username(), what=what)

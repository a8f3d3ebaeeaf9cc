from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from unfold.widgets import UnfoldBooleanWidget

from balancing.models import Schedule
from balancing.unattended import backlog
from sellers.admin.base import SettingsAdmin
from sellers.models import Act


class ScheduleForm(forms.ModelForm):
    catch_up = forms.BooleanField(
        label="Catch up on months that were already past when the first notice was issued",
        required=False,
        widget=UnfoldBooleanWidget,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field = self.fields["catch_up"]
        field.initial = backlog.may_catch_up(self.instance)
        field.disabled = not backlog.exists()
        field.help_text = (
            "There are no such months."
            if field.disabled
            else f"It would post {backlog.description(timezone.localdate())}, one after another, on the "
            "bills now on file. Only the latest close can be revised afterwards. "
            "Load those months' usage first."
        )


@admin.register(Schedule)
class ScheduleAdmin(SettingsAdmin):
    form = ScheduleForm

    def get_fields(self, request: HttpRequest, obj: Schedule | None = None) -> Any:
        """Whoever may only look is shown the model's own fields."""
        fields = super().get_fields(request, obj)
        return [name for name in fields if name != "catch_up" or self.has_change_permission(request, obj)]

    def save_model(self, request: HttpRequest, obj: Schedule, form: Any, change: bool) -> None:
        by = request.user.get_username()
        if "catch_up" in form.changed_data:
            obj.catch_up_allowed_at = timezone.now() if form.cleaned_data["catch_up"] else None
            told = (
                "Let the schedule catch up" if obj.catch_up_allowed_at else "Stopped the schedule catching up"
            )
            Act.objects.create(by=by, what=f"{told} on {backlog.description(timezone.localdate())}")
        obj.save()
        days = f"closes from business day {obj.close_business_day}, notices from day {obj.notice_day}"
        what = f"Set the schedule: {days}" if obj.enabled else "Turned the schedule off"
        Act.objects.create(by=by, what=what)

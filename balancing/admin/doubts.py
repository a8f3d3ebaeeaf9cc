from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from balancing.models import Acceptance, PostedDoubt, Thresholds
from sellers.admin.base import RecordAdmin, SettingsAdmin
from sellers.figures import number
from sellers.models import Act


@admin.register(Thresholds)
class ThresholdsAdmin(SettingsAdmin):
    def save_model(self, request: HttpRequest, obj: Thresholds, form: Any, change: bool) -> None:
        obj.save()
        edits = [
            f"{form[name].label}: from {number(form[name].initial)} to {number(form.cleaned_data[name])}."
            for name in form.changed_data
        ]
        if edits:
            by = request.user.get_username()
            Act.objects.create(by=by, what="Changed the thresholds for doubts", reason=" ".join(edits))


@admin.register(Acceptance)
class AcceptanceAdmin(RecordAdmin):
    list_display = ["at", "by", "message", "at_stake", "reason"]


@admin.register(PostedDoubt)
class PostedDoubtAdmin(RecordAdmin):
    list_display = ["month", "kind", "message", "at_stake"]

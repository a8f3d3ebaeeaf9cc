from django.apps import apps
from django.contrib import admin
from django.utils.text import capfirst

from sellers.admin.base import RecordAdmin
from sellers.models import Act, Change, Plan, PlanShare, Profile, Replaced, Retirement, WithdrawnPlan


class HistoryAdmin(RecordAdmin):
    def kind_of_data(self, record: Change | Replaced) -> str:
        return str(capfirst(apps.get_model(record.fact)._meta.verbose_name_plural))


@admin.register(Change)
class ChangeAdmin(HistoryAdmin):
    list_display = ["id", "at", "by", "kind_of_data", "upload", "new", "replaced", "cancelled"]
    list_select_related = ["upload"]


@admin.register(Replaced)
class ReplacedAdmin(HistoryAdmin):
    list_display = ["kind_of_data", "fact_id", "made_by", "replaced_by"]


@admin.register(Act)
class ActAdmin(RecordAdmin):
    list_display = ["at", "by", "what", "reason"]


@admin.register(Retirement)
class RetirementAdmin(RecordAdmin):
    """Lists retirements. Made and withdrawn on the Seller's page, which moves the customers too."""

    list_display = ["seller", "from_month", "to"]


@admin.register(Plan)
class PlanAdmin(RecordAdmin):
    list_display = ["year", "version", "from_month", "factor_of_adjustment", "conversion_factor", "k"]


@admin.register(WithdrawnPlan)
class WithdrawnPlanAdmin(RecordAdmin):
    list_display = ["plan"]


@admin.register(PlanShare)
class PlanShareAdmin(RecordAdmin):
    list_display = ["plan", "name", "value"]


@admin.register(Profile)
class ProfileAdmin(RecordAdmin):
    list_display = ["customer", "plan", "from_month", "basis", "adsu", "heat_factor"]
    list_filter = ["plan", "basis"]
    search_fields = ["customer__account__exact"]
    search_help_text = "Account"

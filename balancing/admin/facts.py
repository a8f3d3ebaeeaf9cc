from django.contrib import admin

from balancing.models import Delivery, IndexPoint, OpeningBalance, Price, PropanePeriod
from sellers.admin.base import FactAdmin


@admin.register(IndexPoint)
class IndexPointAdmin(FactAdmin):
    list_display = ["point"]


@admin.register(Price)
class PriceAdmin(FactAdmin):
    list_display = ["date", "point", "midpoint"]
    ordering = ["-date", "point"]
    search_fields = ["^date", "point"]
    search_help_text = "YYYY-MM, or a point"


@admin.register(PropanePeriod)
class PropanePeriodAdmin(FactAdmin):
    list_display = ["last_month", "cost", "sc1_ccf", "sc2_ccf", "sc5_ccf", "sc6_ccf"]


@admin.register(Delivery)
class DeliveryAdmin(FactAdmin):
    list_display = ["seller", "date", "dth"]
    list_filter = ["seller"]
    ordering = ["-date", "seller"]


@admin.register(OpeningBalance)
class OpeningBalanceAdmin(FactAdmin):
    list_display = ["seller", "option", "dth"]

from typing import Any

from django.contrib import admin, messages
from django.forms import ModelChoiceField
from django.http import HttpRequest
from django.utils import timezone
from django.utils.html import format_html

from balancing.accounts.retired import settled_sellers
from balancing.models import (
    CriticalDay,
    Delivery,
    IndexPoint,
    OpeningBalance,
    Payment,
    Price,
    PropanePeriod,
    Security,
)
from sellers.admin.base import FactAdmin, FactForm, RecordAdmin
from sellers.models import Fact, Seller


@admin.register(IndexPoint)
class IndexPointAdmin(FactAdmin):
    list_display = ["point"]

    def save_model(self, request: HttpRequest, obj: Fact, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        from balancing.files import skipped_prices  # late, so that commands start without the reader

        if step := skipped_prices.follow_up():
            messages.warning(
                request, format_html('{} <a href="{}">{}</a>.', step.text, step.address, step.label)
            )


@admin.register(Price)
class PriceAdmin(FactAdmin):
    list_display = ["date", "point", "midpoint"]
    ordering = ["-date", "point"]
    search_fields = ["^date", "point"]
    search_help_text = "YYYY-MM, or a point"


@admin.register(PropanePeriod)
class PropanePeriodAdmin(FactAdmin):
    list_display = ["last_month", "cost", "sc1_ccf", "sc2_ccf", "sc5_ccf", "sc6_ccf"]


class UnsettledSellerForm(FactForm):
    """Offers a retired Seller until its account is settled, as its last months may need entries."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if isinstance(seller := self.fields.get("seller"), ModelChoiceField):
            settled = settled_sellers(timezone.localdate()) - {self.instance.seller_id}
            seller.queryset = Seller.objects.exclude(pk__in=settled)


@admin.register(Delivery)
class DeliveryAdmin(FactAdmin):
    form = UnsettledSellerForm
    list_display = ["seller", "date", "dth"]
    list_filter = ["seller"]
    ordering = ["-date", "seller"]


@admin.register(CriticalDay)
class CriticalDayAdmin(FactAdmin):
    list_display = ["date", "charge"]
    ordering = ["-date"]


@admin.register(OpeningBalance)
class OpeningBalanceAdmin(FactAdmin):
    form = UnsettledSellerForm
    list_display = ["seller", "option", "dth"]


@admin.register(Payment)
class PaymentAdmin(RecordAdmin):
    """Every Seller's, for searching. Each is entered and corrected from its Seller's account."""

    list_display = ["reference", "seller", "date", "amount"]
    list_filter = ["seller"]
    ordering = ["-date", "seller"]
    search_fields = ["^date", "reference"]
    search_help_text = "YYYY-MM, or a reference"


@admin.register(Security)
class SecurityAdmin(RecordAdmin):
    list_display = ["reference", "seller", "form", "amount", "from_date", "expires_on"]
    list_filter = ["seller"]
    ordering = ["seller", "from_date"]

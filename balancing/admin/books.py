from django.contrib import admin

from balancing.models import (
    Close,
    CustomerFee,
    Document,
    HeldClose,
    Imbalance,
    LedgerLine,
    Member,
    Notice,
    PoolNotice,
    Reckoning,
    Shortfall,
    Waiver,
    Withdrawal,
)
from sellers.admin.base import RecordAdmin


@admin.register(Notice)
class NoticeAdmin(RecordAdmin):
    list_display = ["month", "version", "at", "by", "reason"]


@admin.register(Withdrawal)
class WithdrawalAdmin(RecordAdmin):
    list_display = ["notice", "at", "by", "reason"]


@admin.register(PoolNotice)
class PoolNoticeAdmin(RecordAdmin):
    list_display = ["notice", "seller", "option", "base_adcq", "adjustment", "adcq", "max_adcq", "wbsv"]
    list_filter = ["seller", "option"]


@admin.register(Member)
class MemberAdmin(RecordAdmin):
    list_display = ["customer", "pool", "dcq", "wbsv"]
    list_select_related = ["customer", "pool__seller", "pool__notice"]


@admin.register(Close)
class CloseAdmin(RecordAdmin):
    list_display = ["month", "version", "at", "by", "approved_by", "reason"]


@admin.register(HeldClose)
class HeldCloseAdmin(RecordAdmin):
    list_display = ["month", "at", "by"]


@admin.register(Waiver)
class WaiverAdmin(RecordAdmin):
    list_display = ["month", "reason", "at", "by"]


@admin.register(Reckoning)
class ReckoningAdmin(RecordAdmin):
    list_display = ["flow_month", "close", "k", "index", "wacot", "fuel", "cashout_rate"]


@admin.register(Imbalance)
class ImbalanceAdmin(RecordAdmin):
    list_display = ["flow_month", "close_month", "seller", "option", "billed", "unbilled", "dth"]
    list_filter = ["seller", "option"]


@admin.register(Shortfall)
class ShortfallAdmin(RecordAdmin):
    list_display = ["reckoning", "seller", "adcq", "dth", "amount"]
    list_filter = ["seller"]


@admin.register(LedgerLine)
class LedgerLineAdmin(RecordAdmin):
    list_display = ["close_month", "flow_month", "seller", "option", "kind", "dth", "rate", "amount"]
    list_filter = ["seller", "kind"]


@admin.register(CustomerFee)
class CustomerFeeAdmin(RecordAdmin):
    list_display = ["close_month", "flow_month", "customer", "kind", "ccf", "rate", "amount"]


@admin.register(Document)
class DocumentAdmin(RecordAdmin):
    list_display = ["number", "kind", "seller", "month", "at"]
    list_filter = ["seller", "kind"]

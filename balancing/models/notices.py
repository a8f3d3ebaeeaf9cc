"""Issued notices. A reissue adds a version; only a month's highest stands, unless it is withdrawn."""

from django.db import models
from django.db.models import Case, Exists, F, OuterRef, Q, Value, When
from django.utils import timezone

from sellers.db.fields import MonthField, ScaledField
from sellers.db.frozen import Frozen
from sellers.exact import RATE
from sellers.models import Customer, Plan, Profile, Seller
from sellers.terms import CAPACITY, METHODS, OPTIONS, STANDARD, Pool


class Status(models.TextChoices):
    """Whether something that was issued still counts."""

    CURRENT = "current"
    SUPERSEDED = "superseded"
    WITHDRAWN = "withdrawn"


class NoticeQuerySet(models.QuerySet["Notice"]):
    def standing(self) -> "NoticeQuerySet":
        later = Notice.objects.filter(month=OuterRef("month"), version__gt=OuterRef("version"))
        return self.filter(withdrawal=None).exclude(Exists(later))


class Notice(Frozen):
    """One version of a month's ADCQ notice.

    It copies the revision's terms, which can no longer change for its month.
    """

    month = MonthField()
    version = models.PositiveSmallIntegerField(default=1)
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="notices")
    as_of = models.BigIntegerField("facts as of change")
    at = models.DateTimeField("issued at", default=timezone.now)
    by = models.CharField(max_length=200)
    reason = models.TextField("reason for reissue", blank=True)
    options = models.CharField(max_length=100)
    methods = models.CharField(max_length=100)
    standard_name = models.CharField(max_length=40)
    capacity = models.CharField(max_length=10, choices=CAPACITY)

    objects = NoticeQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_notice_version", fields=["month", "version"]),
            models.CheckConstraint(name="reissue_has_reason", condition=Q(version=1) | ~Q(reason="")),
        ]

    def __str__(self) -> str:
        return f"Notice for {self.month.name}" + (f", version {self.version}" if self.version > 1 else "")


class Withdrawal(Frozen):
    """Leaves a month with no notice. `notice` is the version that stood."""

    notice = models.OneToOneField(Notice, models.PROTECT, related_name="withdrawal")
    reason = models.TextField()
    at = models.DateTimeField("withdrawn at", default=timezone.now)
    by = models.CharField(max_length=200)

    class Meta:
        verbose_name = "withdrawn notice"

    def __str__(self) -> str:
        return f"{self.notice}, withdrawn"


def notice_status(notice: str) -> Case:
    """The `Status` of the notice that a row's field of this name points to."""
    later = Notice.objects.filter(month=OuterRef("month"), id__gt=OuterRef(notice))
    return Case(
        When(Exists(Withdrawal.objects.filter(notice=OuterRef(notice))), Value(Status.WITHDRAWN)),
        When(Exists(later), Value(Status.SUPERSEDED)),
        default=Value(Status.CURRENT),
        output_field=models.CharField(choices=Status),
    )


class PoolNoticeQuerySet(models.QuerySet["PoolNotice"]):
    def with_status(self) -> "PoolNoticeQuerySet":
        return self.annotate(status=notice_status("notice"))

    def standing(self) -> "PoolNoticeQuerySet":
        return self.filter(notice__in=Notice.objects.standing())


class PoolNotice(Frozen):
    """One pool's figures in a notice, with the steps that led to them."""

    notice = models.ForeignKey(Notice, models.PROTECT, related_name="pools")
    month = MonthField()
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="notices")
    option = models.CharField(max_length=20, choices=OPTIONS)
    method = models.CharField(max_length=10, choices=METHODS)
    customers = models.PositiveIntegerField()
    default_profiles = models.PositiveIntegerField()
    dcq = ScaledField("sum of DCQs, Dth a day")
    year_adcqs = models.JSONField("ADCQs, April to March")
    base_adcq = models.BigIntegerField("base ADCQ")
    max_adcq = models.BigIntegerField("MAX ADCQ")
    balance = ScaledField("rollover balance, Dth", null=True)
    balance_parts = models.JSONField(default=dict)
    daily_share = models.BigIntegerField("balance per day", null=True)
    adjustment = models.BigIntegerField()
    adcq = models.BigIntegerField("ADCQ")
    days = models.PositiveSmallIntegerField()
    wbsv = ScaledField("WBSV, Dth")
    wbs_dth = ScaledField("WBS gas, Dth")
    tcr = ScaledField("TCR, Dth a day")
    pipeline_capacity = ScaledField("pipeline, Dth a day")
    storage_capacity = ScaledField("storage, Dth a day")
    peaking_capacity = ScaledField("peak shaving, Dth a day")
    fasc = ScaledField("FASC, Dth")
    purchase_dth = ScaledField("gas in storage to purchase, Dth")
    dtrp = ScaledField("DTRP, $ per Dth", places=RATE, null=True)
    dtrs = ScaledField("DTRS, $ per Dth", places=RATE, null=True)

    objects = PoolNoticeQuerySet.as_manager()

    class Meta:
        verbose_name = "pool's notice"
        verbose_name_plural = "pools' notices"
        constraints = [
            models.UniqueConstraint(name="pool_once_a_notice", fields=["notice", "seller", "option"]),
            models.CheckConstraint(name="adcq_within_max", condition=Q(adcq__gte=0, adcq__lte=F("max_adcq"))),
            models.CheckConstraint(name="adcq_adds_up", condition=Q(adcq=F("base_adcq") + F("adjustment"))),
        ]

    def __str__(self) -> str:
        return f"{self.seller.code}, {self.option_name}, {self.month}"

    @property
    def pool(self) -> Pool:
        return Pool(self.seller_id, self.option)

    @property
    def option_name(self) -> str:
        return self.notice.standard_name if self.option == STANDARD else OPTIONS[self.option]


class Member(Frozen):
    """A customer as a notice found it. Its links need no check: they point at rows that cannot be deleted."""

    pool = models.ForeignKey(PoolNotice, models.PROTECT, related_name="members", db_constraint=False)
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="+", db_index=False, db_constraint=False
    )
    profile = models.ForeignKey(
        Profile, models.PROTECT, related_name="+", db_index=False, db_constraint=False
    )
    dcq = ScaledField("DCQ, Dth a day")
    wbsv = ScaledField("WBSV allocation, Dth")
    wbs_dth = ScaledField("WBS gas, Dth")

    class Meta:
        verbose_name = "customer in a notice"
        verbose_name_plural = "customers in notices"

    def __str__(self) -> str:
        return f"{self.customer.account} in {self.pool}"

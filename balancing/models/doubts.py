"""When an input is doubted, who accepted which doubt, and the doubts that stood when something was posted."""

from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from sellers.db.fields import MonthField, ScaledField
from sellers.db.frozen import Frozen
from sellers.exact import r0, r2
from sellers.figures import dollars, number
from sellers.models import Act

DTH, DOLLARS = "dth", "dollars"


def stake_text(size: Decimal, unit: str) -> str:
    return dollars(r2(size)) if unit == DOLLARS else f"{number(r0(size))} Dth"


def _threshold(label: str, default: str, least: int, most: int, help_text: str) -> Any:
    limits = [MinValueValidator(least), MaxValueValidator(most)]
    return ScaledField(label, default=Decimal(default), validators=limits, help_text=help_text)


def _times(label: str, default: str, help_text: str) -> Any:
    return _threshold(f"{label}, times", default, 1, 1000, f"{help_text} 2 means over twice or under half.")


class Thresholds(models.Model):
    """The settings of the doubts. There is one row, or none while the defaults stand."""

    unbilled_percent = _threshold(
        "unbilled gas, %",
        "85",
        0,
        100,
        "A close is doubted if more of its month's gas than this is unbilled.",
    )
    usage_times = _times("billed usage", "2", "A pool's billed Ccf against what its profiles expect.")
    last_year_times = _times("planned usage", "2", "A pool's profiles against the same month last year.")
    usage_dth = _threshold(
        "least difference in usage, Dth", "100", 0, 10**9, "Neither of those two is doubted up to this."
    )
    rate_times = _times("rates", "2", "A rate in dollars against its previous value.")
    index_times = _times("the index", "3", "The month's index against last month's.")
    conversion_least = _threshold("lowest conversion factor", "0.95", 0, 100, "Therms per Ccf.")
    conversion_most = _threshold("highest conversion factor", "1.15", 0, 100, "Therms per Ccf.")
    factor_percent = _threshold(
        "move in a factor, %", "3", 0, 1000, "The conversion factor or factor of adjustment against its last."
    )
    point_days_percent = _threshold(
        "days with a price, %", "50", 0, 100, "An index point's days against those of the fullest point."
    )
    service_dth = _threshold(
        "gas in or out of service dates, Dth",
        "100",
        0,
        10**9,
        "Billed outside accounts' dates, or put back into closed months. Up to this it is only a warning.",
    )
    adcq_percent = _threshold(
        "move in an ADCQ, %", "5", 0, 1000, "How far a waiting correction may move a pool's ADCQ."
    )
    normals_percent = _threshold(
        "normals, %", "25", 0, 1000, "Their annual total against the mean year of actual weather."
    )
    bill_age_months = models.PositiveSmallIntegerField(
        "age of the newest bill, months",
        default=6,
        validators=[MaxValueValidator(1200)],
        help_text="The first notice is doubted if its month is further than this after the newest bill.",
    )

    class Meta:
        verbose_name = verbose_name_plural = "thresholds for doubts"
        constraints = [models.CheckConstraint(name="one_set_of_thresholds", condition=models.Q(id=1))]

    def __str__(self) -> str:
        return "Thresholds for doubts"

    def clean(self) -> None:
        if self.conversion_least and self.conversion_least > self.conversion_most:
            raise ValidationError("The lowest conversion factor must not be above the highest.")

    @classmethod
    def current(cls) -> "Thresholds":
        return cls.objects.first() or cls(id=1)


class DoubtRecord(Frozen):
    """A doubt as it was worded at the time."""

    code = models.CharField("cause", max_length=40)
    subject = models.CharField(max_length=300)
    message = models.TextField("doubt")
    # Text, since an absurd input can put more at stake than 64 bits hold.
    stake = models.CharField(max_length=60)
    unit = models.CharField(max_length=10, choices={DTH: "Dth", DOLLARS: "Dollars"})

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.message

    @property
    def at_stake(self) -> str:
        return stake_text(Decimal(self.stake), self.unit)


class Acceptance(DoubtRecord):
    """A person's word that a doubted input is right. It holds until the stake doubles."""

    sealed_later = True

    reason = models.TextField()
    at = models.DateTimeField(default=timezone.now)
    by = models.CharField(max_length=200)

    class Meta:
        verbose_name = "accepted doubt"


class PostedDoubt(DoubtRecord):
    """A doubt that stood when a notice or close was posted. A command may have gone ahead unaccepted."""

    kind = models.CharField(max_length=10)
    month = MonthField()
    act = models.ForeignKey(Act, models.PROTECT, related_name="+", verbose_name="posting")
    acceptance = models.ForeignKey(Acceptance, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name = "doubt at posting"
        verbose_name_plural = "doubts at posting"

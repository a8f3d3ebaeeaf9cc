"""What is frozen for a plan year: its values and each customer's profile."""

from decimal import Decimal

from django.db import models
from django.utils import timezone

from sellers.db.fields import MonthField, ScaledField, add_monthly
from sellers.db.frozen import Frozen
from sellers.exact import RATE
from sellers.models.customers import Customer
from sellers.month import monthly_columns
from sellers.rules.profile import DEFAULT, HISTORY
from sellers.rules.readings import DAYS, READINGS, SPREAD
from sellers.terms import RATES

SHARES = ("storage_share", "peaking_share", "peak_day_ratio")


class PlanQuerySet(models.QuerySet["Plan"]):
    def standing(self) -> "PlanQuerySet":
        return self.filter(withdrawal=None)


class Plan(Frozen):
    """One version of a plan year's values. A redetermination adds a version."""

    year = models.PositiveSmallIntegerField("plan year")
    version = models.PositiveSmallIntegerField(default=1)
    from_month = MonthField()
    factor_of_adjustment = ScaledField(places=RATE)
    conversion_factor = ScaledField(places=RATE)
    k = ScaledField("Ccf-to-Dth factor", places=RATE)
    normals = models.JSONField(help_text="Degree days by month number, as text.")
    spread = models.CharField(
        "profiles' bills are spread",
        max_length=10,
        choices=dict(READINGS[SPREAD].choices),
        default=DAYS,
        db_default=DAYS,
    )
    at = models.DateTimeField("frozen at", default=timezone.now)
    by = models.CharField(max_length=200)
    reason = models.TextField(blank=True)

    objects = PlanQuerySet.as_manager()

    class Meta:
        verbose_name = "plan year"
        constraints = [models.UniqueConstraint(name="one_plan_version", fields=["year", "version"])]

    def __str__(self) -> str:
        return f"Plan year {self.year}" + (f", version {self.version}" if self.version > 1 else "")

    @property
    def normal_hdd(self) -> dict[int, Decimal]:
        return {int(number): Decimal(hdd) for number, hdd in self.normals.items()}


class WithdrawnPlan(Frozen):
    """A version that counts for nothing, with its profiles, since its year was left with no notice."""

    plan = models.OneToOneField(Plan, models.PROTECT, related_name="withdrawal")

    class Meta:
        verbose_name = "withdrawn plan year"

    def __str__(self) -> str:
        return f"{self.plan}, withdrawn"


class PlanShare(Frozen):
    """A share or ratio of a plan. It has a row of its own because it may be frozen later than the rest."""

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="shares")
    name = models.CharField(max_length=30, choices=[(name, RATES[name].label) for name in SHARES])
    value = ScaledField(places=RATE)

    class Meta:
        verbose_name = "plan year's share or ratio"
        verbose_name_plural = "plan years' shares and ratios"
        constraints = [models.UniqueConstraint(name="one_share_a_plan", fields=["plan", "name"])]

    def __str__(self) -> str:
        return f"{RATES[self.name].label} of {self.plan}"


class Profile(Frozen):
    """A customer's expected use through a plan year, with the steps that led to it.

    For each month: `used_MM` is the reference month's Ccf, `ccf_MM` the normal daily use (N), and `dth_MM`
    the daily requirement at the citygate (R).
    """

    # Numbered by the writer, under the lock, so that rows which point here need not read the ids back.
    id = models.BigIntegerField(primary_key=True)
    plan = models.ForeignKey(
        Plan, models.PROTECT, related_name="profiles", db_index=False, db_constraint=False
    )
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="profiles", db_index=False)
    from_month = MonthField()
    as_of = models.BigIntegerField("facts as of change")
    basis = models.CharField(max_length=7, choices={HISTORY: "History", DEFAULT: "Default"})
    defaults_from = models.CharField(max_length=8, choices={"customer": "Customer", "class": "Rate class"})
    adsu = ScaledField("ADSU, Ccf a day")
    heat_factor = ScaledField("heat factor, Ccf per HDD")
    summer_ccf = ScaledField("summer Ccf", null=True)
    summer_days = models.PositiveIntegerField(null=True)
    heat_ccf = ScaledField("Ccf above the ADSU", null=True)
    heat_hdd = ScaledField("actual HDD")
    years_back = models.CharField(
        max_length=12, help_text="April to March: how many years back the reference month is; 0 for none."
    )

    class Meta:
        indexes = [models.Index(fields=["plan", "customer"])]

    def __str__(self) -> str:
        return f"Profile of {self.customer.account} for {self.plan.year}"


add_monthly(Profile, monthly_columns("used"), "reference Ccf", null=True)
add_monthly(Profile, monthly_columns("ccf"), "normal Ccf a day")
add_monthly(Profile, monthly_columns("dth"), "Dth a day")

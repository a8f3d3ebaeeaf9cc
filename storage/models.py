"""What an option adds to a profile. Each row is frozen the first time that the customer is on the option."""

from django.db import models

from sellers.db.fields import ScaledField, add_monthly
from sellers.db.frozen import Frozen
from sellers.models import Profile
from sellers.month import WINTER, monthly_columns


class WbsAllocation(Frozen):
    """A customer's share of the WBSV. `wbs_MM` is its WBS gas a day in each winter month (B)."""

    profile = models.OneToOneField(
        Profile, models.PROTECT, primary_key=True, related_name="wbs_allocation", db_constraint=False
    )
    wbsv = ScaledField("allocation, Dth")

    class Meta:
        verbose_name = "WBSV allocation"

    def __str__(self) -> str:
        return f"WBSV allocation of {self.profile.customer.account} for {self.profile.plan.year}"


class StoragePlan(Frozen):
    """A Functional Storage customer's year. `inventory_MM` is scheduled for each month's end (I)."""

    profile = models.OneToOneField(
        Profile, models.PROTECT, primary_key=True, related_name="storage_plan", db_constraint=False
    )
    ablu = ScaledField("ABLU, Ccf")
    annual_ccf = ScaledField("normal annual use, Ccf")
    ahlr = ScaledField("AHLR, Ccf")
    pdhlr = ScaledField("PDHLR, Ccf a day")
    tcr = ScaledField("TCR, Dth a day")
    pipeline_capacity = ScaledField("pipeline, Dth a day")
    storage_capacity = ScaledField("storage, Dth a day")
    peaking_capacity = ScaledField("peak shaving, Dth a day")
    base_dth = ScaledField("ADSU at the citygate, Dth a day")
    winter_heat = ScaledField("winter heat load, Dth")
    fasc = ScaledField("FASC, Dth")

    class Meta:
        verbose_name = "Functional Storage plan"

    def __str__(self) -> str:
        return f"Storage plan of {self.profile.customer.account} for {self.profile.plan.year}"


add_monthly(WbsAllocation, monthly_columns("wbs", WINTER), "WBS Dth a day")
add_monthly(StoragePlan, monthly_columns("inventory"), "inventory, Dth")
add_monthly(StoragePlan, monthly_columns("dcq"), "DCQ, Dth a day")

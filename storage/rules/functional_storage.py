"""Functional Storage: a customer's capacity and its year of injections and withdrawals.

ABLU, AHLR, PDHLR and TCR are leaf 155 rev. 5's. The leaf's method of allocation is in a document that we
lack, so the split of the TCR, the FASC, the inventory schedule and the DCQ are our reading.
"""

from collections.abc import Mapping
from decimal import Decimal

import polars as pl

from sellers.exact import Exact, gas, r4, total
from sellers.month import Month, plan_months, winter_months

INJECTION_DAYS = 214  # April to October


def plan(
    profiles: pl.DataFrame, plan_year: int, k: Decimal | None, shares: Mapping[str, Decimal | None]
) -> pl.DataFrame:
    months, winter = plan_months(plan_year), winter_months(plan_year)
    to_dth, adsu = Exact.of(k), gas("adsu")
    storage, peaking, peak_day = (
        Exact.of(shares[name]) for name in ("storage_share", "peaking_share", "peak_day_ratio")
    )
    return (
        profiles.with_columns(
            ablu=(adsu * sum(month.days for month in months)).units(),
            annual_ccf=total([gas(month.column("ccf")) * month.days for month in months]).units(),
            base_dth=r4(adsu * to_dth).units(),
        )
        .with_columns(
            ahlr=(gas("annual_ccf") - gas("ablu")).at_least_zero().units(),
            winter_heat=total([heat_load(month) for month in winter]).units(),
        )
        .with_columns(pdhlr=r4(gas("ahlr") * peak_day).units())
        .with_columns(
            tcr=r4((adsu + gas("pdhlr")) * to_dth).units(),
            storage_capacity=r4(gas("pdhlr") * storage * to_dth).units(),
            peaking_capacity=r4(gas("pdhlr") * peaking * to_dth).units(),
            fasc=r4(gas("ahlr") * storage * to_dth).at_most(gas("winter_heat")).units(),
        )
        .with_columns(
            *(scheduled_inventory(month).units().alias(month.column("inventory")) for month in months),
            pipeline_capacity=(gas("tcr") - gas("storage_capacity") - gas("peaking_capacity")).units(),
        )
        .with_columns(dcq(month).units().alias(month.column("dcq")) for month in months)
    )


def shares_fit(shares: Mapping[str, Decimal | None]) -> bool:
    """Whether the shares leave room for pipeline capacity.

    Pipeline capacity serves what storage and peak shaving leave, which cannot be less than nothing.
    """
    storage, peaking = shares["storage_share"], shares["peaking_share"]
    return storage is None or peaking is None or storage + peaking <= 1


def heat_load(month: Month) -> Exact:
    """H: a winter month's Dth above the summer's base."""
    return (gas(month.column("dth")) - gas("base_dth")).at_least_zero() * month.days


def scheduled_inventory(month: Month) -> Exact:
    """I, at the month's end: filled evenly through October, then drawn down in step with the heat load."""
    if not month.is_winter:
        days_since_april = (month.end - Month(month.plan_year, 4).start).days
        return r4(gas("fasc") * days_since_april / INJECTION_DAYS)
    so_far = total([heat_load(each) for each in winter_months(month.plan_year) if each <= month])
    whole = gas("winter_heat")
    return r4(gas("fasc") * (whole - so_far) / whole).unless_zero(whole)


def opening_inventory(month: Month) -> Exact:
    """The gas in storage as a month begins. Storage is empty when the plan year starts."""
    return Exact.of(0) if month.number == 4 else closing_inventory(month - 1)


def closing_inventory(month: Month) -> Exact:
    return gas(month.column("inventory"))


def movement(month: Month) -> Exact:
    """The gas injected in a month; negative if it is withdrawn."""
    return closing_inventory(month) - opening_inventory(month)


def dcq(month: Month) -> Exact:
    return r4(gas(month.column("dth")) + movement(month) / month.days).at_least_zero()

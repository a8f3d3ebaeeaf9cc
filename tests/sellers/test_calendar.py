from datetime import date, timedelta
from decimal import Decimal as D

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sellers.month import Month, plan_months
from sellers.rules import bills
from sellers.rules.degree_days import degree_days
from sellers.rules.energy import citygate_factor


def one_bill(start, end, units):
    return pl.DataFrame({"start": [start], "end": [end], "ccf": [units]})


def parts(bill, months):
    return list(bill.select(bills.part(month).units().alias(str(month)) for month in months).row(0))


def test_a_plan_year_runs_from_april_and_its_winter_from_november():
    assert (Month(2021, 3).plan_year, Month(2021, 4).plan_year) == (2020, 2021)
    winter = [str(month) for month in plan_months(2020) if month.is_winter]
    assert winter == ["2020-11", "2020-12", "2021-01", "2021-02", "2021-03"]


@pytest.mark.parametrize("text", ["2021-13", "2021-1", "21-01", "2021-01-01", ""])
def test_a_month_is_written_one_way(text):
    with pytest.raises(ValueError, match="YYYY-MM"):
        Month.parse(text)


@pytest.mark.parametrize(("end", "month"), [(date(2021, 2, 1), 202101), (date(2021, 2, 2), 202102)])
def test_the_billing_month_is_that_of_the_last_day(end, month):
    assert one_bill(date(2021, 1, 1), end, 0).select(bills.billing_month()).item() == month


def test_a_bill_is_spread_by_the_steps_in_its_rounded_running_total():
    # 100 Ccf over 1 + 28 + 1 days: 3.3333 by the end of January, 96.6667 by the end of February.
    bill = one_bill(date(2021, 1, 31), date(2021, 3, 2), 100_0000)
    assert parts(bill, Month(2020, 12).through(Month(2021, 4))) == [0, 3_3333, 93_3334, 3_3333, 0]


@settings(max_examples=40)
@given(st.dates(date(2020, 1, 1), date(2020, 3, 31)), st.integers(1, 200), st.integers(0, 10**13))
def test_the_parts_of_a_bill_add_up_to_it(start, days, units):
    monthly = parts(one_bill(start, start + timedelta(days), units), Month(2020, 1).through(Month(2020, 10)))
    assert sum(monthly) == units
    assert min(monthly) >= 0


@pytest.mark.parametrize(("high", "low", "hdd"), [(40, 21, "34.5"), (80, 60, "0"), ("40.1", 20, "35.0")])
def test_degree_days_are_the_days_mean_below_65(high, low, hdd):
    assert degree_days(D(high), D(low)) == D(hdd)


def test_k_takes_ccf_at_the_meter_to_dth_at_the_citygate():
    assert citygate_factor(D("1.0215"), D("1.0345")) == D("0.10567418")  # from 0.105674175

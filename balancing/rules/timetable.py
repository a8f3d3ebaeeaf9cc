"""The days on which a month's enrollments, notice and close are due. The leaves set none."""

from datetime import date, timedelta

import holidays

from sellers.month import Month


def notice_due(month: Month, day: int) -> date:
    """When a month's notice is due: on that day of the month before."""
    return (month - 1).start.replace(day=day)


def close_due(month: Month, business_day: int) -> date:
    """When a month's close is due: on that business day of the month after.

    Monday to Friday, less federal holidays as they are observed.
    """
    return holidays.country_holidays("US").get_nth_working_day(month.end - timedelta(days=1), business_day)


def last_business_day_before(month: Month) -> date:
    """The day from which the schedule issues the month's notice in spite of its doubts."""
    return holidays.country_holidays("US").get_nth_working_day(month.start, -1)


def enrollment_cutoff(month: Month, business_days: int) -> date:
    """The last day on which an enrollment for the month is in time. With no business days, its eve."""
    if not business_days:
        return month.start - timedelta(days=1)
    return holidays.country_holidays("US").get_nth_working_day(month.start, -business_days)


def first_regular_month(today: date, business_days: int) -> Month:
    """The first month whose cut-off has not passed."""
    month = Month.of(today) + 1
    while enrollment_cutoff(month, business_days) < today:
        month += 1
    return month

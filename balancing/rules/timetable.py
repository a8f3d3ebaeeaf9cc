"""The days from which a month's notice and close are due. The leaves set none, so these are ours."""

from datetime import date, timedelta

import holidays

from sellers.month import Month


def notice_due(month: Month, day: int) -> date:
    """That day of the month before."""
    return (month - 1).start.replace(day=day)


def close_due(month: Month, business_day: int) -> date:
    """That business day of the month after: Monday to Friday, less federal holidays as they are observed."""
    return holidays.country_holidays("US").get_nth_working_day(month.end - timedelta(days=1), business_day)


def last_business_day_before(month: Month) -> date:
    """The day from which the schedule issues the month's notice in spite of its doubts."""
    return holidays.country_holidays("US").get_nth_working_day(month.start, -1)

"""The choices that a stored calculation used, in words for a Seller. None of them is the tariff's."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby

from balancing.documents.content import Section, row, section
from balancing.models import Reckoning
from sellers.month import Month
from sellers.rules import readings as rule
from sellers.rules.readings import READINGS

METHODS = {
    (rule.SPREAD, rule.DAYS): "A bill is shared among the calendar months by their days.",
    (rule.SPREAD, rule.WEATHER): (
        "A bill's use up to the customer's summer level is shared among the calendar months by their days, "
        "and the rest by how cold those days were. A bill goes by days while its weather, or the "
        "customer's summer bills, are not on file."
    ),
    (rule.UNBILLED, rule.PLAN): "A day with no bill yet counts at its planned figure.",
    (rule.UNBILLED, rule.WEATHER): (
        "A day with no bill yet counts at its planned figure, moved to that day's actual weather."
    ),
    (rule.LATE_BUYOUT, rule.CURRENT_MONTH): (
        "A rollover balance that gas can no longer repay is bought out at the rate of the month being closed."
    ),
    (rule.LATE_BUYOUT, rule.FIRST_MONTH): (
        "A rollover balance that gas can no longer repay is bought out at the rate of the month in which "
        "the pool left rollover or lost its last customer, however late the balance comes to light."
    ),
    (rule.USAGE_AT, rule.CITYGATE): (
        "Metered gas is raised by the factor of adjustment, as the ADCQ is, before the two are compared."
    ),
    (rule.USAGE_AT, rule.METER): (
        "Metered gas is compared with the ADCQ without the factor of adjustment, which the ADCQ still has."
    ),
    (rule.FUEL, rule.GROSSED_UP): (
        "Fuel is the index × fuel loss ÷ (1 − fuel loss): the cost of the gas lost in delivering one Dth."
    ),
    (rule.FUEL, rule.ON_INDEX): "Fuel is the index × fuel loss.",
}


def method(reckoning: Reckoning, name: str) -> str:
    """How the calculation applied one reading."""
    choice = reckoning.choice(name)
    if name == rule.UNBILLED and choice == rule.WEATHER and not reckoning.unbilled_at_weather:
        return f"{METHODS[name, rule.PLAN]} It will follow the weather once the whole month's is on file."
    if name == rule.SPREAD and reckoning.earlier_spread != choice:
        earlier = READINGS[name].choices[reckoning.earlier_spread].lower()
        return f"{METHODS[name, choice]} Bills that began in the month before go {earlier}."
    return METHODS[name, choice]


def is_chosen(reckoning: Reckoning, name: str) -> bool:
    """Whether it differs from what applies with no reading on file."""
    default = READINGS[name].default
    return reckoning.choice(name) != default or (name == rule.SPREAD and reckoning.earlier_spread != default)


def methods(reckonings: Iterable[Reckoning]) -> Iterator[Section]:
    """A statement's section on the readings that the Company has chosen, if there are any."""
    in_order, rows = sorted(reckonings, key=lambda each: each.flow_month), []
    for name in READINGS:
        if any(is_chosen(each, name) for each in in_order):
            for words, run in groupby(in_order, partial(method, name=name)):
                rows.append(row(words, _span([each.flow_month for each in run])))
    if rows:
        note = "The tariff can be read in more than one way on these points."
        yield section("The Company's methods", ("Method", "Flow months"), rows, note, text=2)


def _span(months: list[Month]) -> str:
    return str(months[0]) + (f" to {months[-1]}" if months[1:] else "")

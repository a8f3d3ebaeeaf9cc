"""Made-up customers, weather and prices, as the rows of ordinary files. One seed gives one world.

Floats only shape the made-up figures: each is written out as text before anything reads it.
"""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import accumulate

from sellers.month import Month
from sellers.terms import FUNCTIONAL_STORAGE, STANDARD, WBS

Row = tuple[object, ...]

SELLERS = {
    "ALDER": ("Alder Creek Energy", "rollover"),
    "BLUESTONE": ("Bluestone Gas Supply", "cashout"),
    "CINDER": ("Cinder Hill Fuels", "rollover"),
    "DRUMLIN": ("Drumlin Power & Gas", "cashout"),
    "ESKER": ("Esker Energy Cooperative", "rollover"),
}
# Ccf a day, Ccf a degree day, share of customers, and what they are called.
CLASSES = {
    "residential": (0.6, 0.15, 80, ("Residence",)),
    "commercial": (12, 2.5, 19, ("Bakery", "School", "Laundry", "Clinic", "Hotel", "Offices", "Diner")),
    "industrial": (400, 18, 1, ("Foundry", "Paper Mill", "Brewery")),
}
POINTS = ("Made-up Hub, 500 Leg", "Made-up Hub, 800 Leg")
STREETS = ("Maple", "Orchard", "Mill", "Ridge", "Lake", "Quarry", "Ferry", "Meadow", "Depot", "Chapel")
OPTIONS = {STANDARD: 55, WBS: 30, FUNCTIONAL_STORAGE: 15}


@dataclass
class Customer:
    account: str
    name: str
    rate_class: str
    base: float
    heat: float
    read_day: int
    opened_on: date | None
    bills: dict[Month, Row] = field(default_factory=dict)


def normal_temperature(day: date) -> float:
    return 52 - 23 * math.cos(2 * math.pi * (day.timetuple().tm_yday - 22) / 365)


def days(start: date, end: date) -> list[date]:
    return [start + timedelta(offset) for offset in range((end - start).days)]


class World:
    def __init__(self, first: Month, today: date, customers: int) -> None:
        """Makes up the customers and their weather.

        `first` is the first month with a notice. History goes back two plan years before it.
        """
        self.first, self.today, self.random = first, today, random.Random(11)
        self.history = Month(first.plan_year - 2, 3)
        self.hdd = self._weather(days(self.history.start, today))
        self._hdd_before = dict(
            zip([*self.hdd, today], accumulate(self.hdd.values(), initial=0), strict=True)
        )
        self.customers = [self._customer(number) for number in range(customers)]

    def normals(self) -> Iterator[Row]:
        """What the made-up weather averages: a spread of temperatures around each day's normal."""
        for month in Month(2001, 1).through(Month(2001, 12)):
            spread = [
                65 - normal_temperature(day) + off
                for day in days(month.start, month.end)
                for off in (-7, 0, 7)
            ]
            yield month.number, f"{sum(max(0, each) for each in spread) / 3:.1f}"

    def prices(self, month: Month) -> Iterator[Row]:
        for day in days(month.start, min(month.end, self.today)):
            if day.weekday() < 5:
                level = 2.9 + self.hdd[day] / 38 + 0.3 * math.sin(day.toordinal() / 47)
                yield from ((day, point, f"{level + self.random.gauss(0, 0.06):.3f}") for point in POINTS)

    def rates(self, month: Month) -> Iterator[Row]:
        levels = {
            "conversion_factor": 1.031,
            "wacot": 0.65,
            "fuel_loss": 0.032,
            "wbs_price": 4.6,
            "storage_gas_price": 3.7,
        }
        for name, level in levels.items():
            yield (
                name,
                month,
                f"{level * self.random.gauss(1, 0.002 if name == 'conversion_factor' else 0.04):.4f}",
            )

    def enrollment(self, customer: Customer, month: Month) -> Row:
        [seller] = self.random.choices(list(SELLERS), (30, 25, 20, 15, 10))
        [option] = self.random.choices(list(OPTIONS), list(OPTIONS.values()))
        return customer.account, month, seller, option

    def switches(self, month: Month) -> Iterator[Row]:
        """A few customers move, join, or go back to sales service."""
        opened = [each for each in self.customers if not each.opened_on or each.opened_on < (month - 1).start]
        for customer in self.customers:
            if customer.opened_on and Month.of(customer.opened_on) + 1 == month:
                yield self.enrollment(customer, month)
        for customer in self.random.sample(opened, max(1, len(opened) // 120)):
            leaves = self.random.random() < 0.25
            yield (customer.account, month, "", "sales") if leaves else self.enrollment(customer, month)

    def usage(self, month: Month) -> Iterator[Row]:
        """The bills read in a month, and a few rebills of earlier ones."""
        for customer in self.customers:
            start, end = (each.start.replace(day=customer.read_day) for each in (month - 1, month))
            start = max(start, customer.opened_on or start)
            if start < end:
                hdd = self._hdd_before[end] - self._hdd_before[start]
                ccf = (customer.base * (end - start).days + customer.heat * hdd) * self.random.gauss(1, 0.06)
                customer.bills[month] = customer.account, start, end, round(ccf)
                yield customer.bills[month]
            if month > self.first and self.random.random() < 0.002 and month - 3 in customer.bills:
                *key, ccf_before = customer.bills[month - 3]
                yield *key, round(int(str(ccf_before)) * self.random.uniform(0.8, 1.2))

    def _weather(self, dates: list[date]) -> dict[date, int]:
        hdd_by_day, departure = {}, 0.0
        for day in dates:
            departure = 0.8 * departure + self.random.gauss(0, 3.6)
            hdd_by_day[day] = max(0, round(65 - normal_temperature(day) - departure))
        return hdd_by_day

    def _customer(self, number: int) -> Customer:
        [rate_class] = self.random.choices(list(CLASSES), [each[2] for each in CLASSES.values()])
        base, heat, _, kinds = CLASSES[rate_class]
        name = (
            f"{self.random.choice(kinds)} at {self.random.randint(1, 480)} {self.random.choice(STREETS)} Road"
        )
        is_new = self.random.random() < 0.02
        return Customer(
            account=f"{(number + 1) * 7_654_321 % 10**10:010}",
            name=name,
            rate_class=rate_class,
            base=base * self.random.lognormvariate(0, 0.35),
            heat=heat * self.random.lognormvariate(0, 0.35),
            read_day=self.random.randint(2, 28),
            opened_on=self.first.start + timedelta(self.random.randint(-60, 330)) if is_new else None,
        )

"""Heating degree days (HDD), actual and normal."""

import calendar

import polars as pl
from django.db import models

from sellers.db.fields import ScaledField, within
from sellers.models.changes import Fact
from sellers.models.readings import months_affected_by_weather


class Weather(Fact):
    key = ("date",)

    date = models.DateField(unique=True)
    hdd = ScaledField("HDD", places=1)

    class Meta:
        verbose_name = "day of weather"
        verbose_name_plural = "weather"
        constraints = [within("hdd_in_range", "hdd", 0, 150)]

    def __str__(self) -> str:
        return f"{self.date}: {self.hdd} HDD"

    @classmethod
    def affected_months(cls, before: pl.DataFrame, after: pl.DataFrame) -> list[list[int]]:
        """The months that a change of weather affects.

        There are none unless a reading goes by the weather: profiles read it too, but they are frozen.
        """
        return months_affected_by_weather(pl.concat([before["date"], after["date"]]))


class Normal(Fact):
    """A calendar month's degree days in a normal year."""

    key = ("month",)
    affects_no_month = "A plan year freezes its normals."

    month = models.PositiveSmallIntegerField(
        unique=True, choices=[(number, calendar.month_name[number]) for number in range(1, 13)]
    )
    hdd = ScaledField("HDD")

    class Meta:
        verbose_name = "month's normal degree days"
        verbose_name_plural = "normal degree days"
        ordering = ["month"]
        constraints = [within("normal_month", "month", 1, 12), within("normal_in_range", "hdd", 0, 4650)]

    def __str__(self) -> str:
        return f"Normal for {self.get_month_display()}"

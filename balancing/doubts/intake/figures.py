"""Doubts about rates, prices, index points and normals as they come in."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

import polars as pl
from django.db.models import Max

from balancing.doubts.history import normals_problem
from balancing.doubts.prices import index_problem, point_problems
from balancing.doubts.rates import rate_problem
from balancing.models import IndexPoint, Price, Thresholds
from balancing.rules import cashout
from sellers import facts
from sellers.db import frames
from sellers.exact import RATE, from_units
from sellers.facts import Difference
from sellers.files.columns import match_key
from sellers.models import Normal, Rate, Upload
from sellers.month import Month
from sellers.refusal import Problem

PRICE_PLACES = 6


def rates(difference: Difference, thresholds: Thresholds) -> Iterator[Problem]:
    given = set(difference.given.select("name", "from_month").rows()) if difference.given.height else set()
    previous: dict[str, Rate] = {}
    for name, month, value in (
        difference.applied_to(Rate.objects.all(), "name", "from_month", "value").sort("from_month").rows()
    ):
        rate = Rate(name=name, from_month=Month.from_key(month), value=from_units(value, RATE))
        if (name, month) in given and (judged := rate_problem(rate, previous.get(name), thresholds)):
            yield judged[0]
        previous[name] = rate


def prices(difference: Difference, thresholds: Thresholds) -> Iterator[Problem]:
    days = pl.concat([difference.given, difference.cancelled], how="diagonal")["date"].unique()
    months = sorted({Month.of(day) for day in days}, reverse=True)
    points = list(IndexPoint.objects.values_list("point", flat=True))
    on_file = Price.objects.filter(date__gte=(months[-1] - 1).start, date__lt=months[0].end)
    by_month: dict[Month, list[tuple[date, str, Decimal]]] = defaultdict(list)
    for day, point, midpoint in difference.applied_to(on_file, "date", "point", "midpoint").rows():
        if point in points:
            by_month[Month.of(day)].append((day, point, from_units(midpoint, PRICE_PLACES)))
    for month in months:
        highs, before = (
            cashout.daily_highs((day, midpoint) for day, _, midpoint in by_month[each])
            for each in (month, month - 1)
        )
        if problem := index_problem(month, highs.values(), before.values(), thresholds):
            yield problem
        yield from _thin_points(month, points, [point for _, point, _ in by_month[month]], thresholds)


def index_points(difference: Difference, thresholds: Thresholds) -> Iterator[Problem]:
    """Doubts a new index point that has few prices.

    A point counts in every month, so a new one is judged on the latest that has its prices in.

    If a loaded file had rows for it, reading that file again is offered instead.
    """
    newest = Price.objects.aggregate(newest=Max("date"))["newest"]
    if newest is None or difference.new.is_empty():
        return
    points = difference.applied_to(IndexPoint.objects.all(), "point")["point"].to_list()
    reports = Upload.objects.filter(kind="prices", status=Upload.Status.LOADED)
    named = reports.values_list("report__points_skipped", "report__header")
    in_files = {match_key(name) for lists in named for names in lists for name in names or ()}
    new = [
        point for point in difference.new["point"] if not any(match_key(point) in name for name in in_files)
    ]
    for month in (Month.of(newest), Month.of(newest) - 1):
        priced = frames.read(Price.objects.filter(date__gte=month.start, date__lt=month.end), "point")[
            "point"
        ]
        thin = _thin_points(month, points, priced.to_list(), thresholds)
        if of_new := [each for each in thin if each.about["point"] in new]:
            yield from of_new
            return


def normals(difference: Difference, thresholds: Thresholds) -> Iterator[Problem]:
    rows = difference.applied_to(Normal.objects.all(), "month", "hdd").rows()
    places = Normal._meta.get_field("hdd").places
    given = {month: from_units(hdd, places) for month, hdd in rows}
    if judged := normals_problem(given, facts.latest_change(), thresholds):
        yield judged[0]


def _thin_points(
    month: Month, points: list[str], priced: list[str], thresholds: Thresholds
) -> Iterator[Problem]:
    """Doubts the index points that have few prices in a month.

    `priced` has a point once for each price. None is thin until half of the month's prices are in.
    """
    days = {point: priced.count(point) for point in points}
    if 2 * max(days.values(), default=0) >= month.days:
        yield from point_problems(month, days, thresholds)

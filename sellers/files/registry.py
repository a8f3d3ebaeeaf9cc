"""The kinds of file. An app adds its own in its `files` package."""

from collections.abc import Callable
from functools import cache

from django.utils.module_loading import autodiscover_modules

from sellers.files.faults import shown, unreadable
from sellers.files.kinds import customers, readings, sellers, tariff, usage, weather
from sellers.files.kinds.base import Kind
from sellers.month import Month

Reach = list[list[int]]

_kinds: dict[str, Kind] = {}
_true_up_finders: list[Callable[[Reach, str], list[Month]]] = []
_last_close_finders: list[Callable[[], int]] = []


def register(*new: Kind) -> None:
    _kinds.update((kind.name, kind) for kind in new)


def register_true_ups(finder: Callable[[Reach, str], list[Month]]) -> None:
    """Registers how to find the months that a change trues up.

    `finder` names the closed months that a change reaches, given its spans and its model's label.
    """
    _true_up_finders.append(finder)


def register_last_close(finder: Callable[[], int]) -> None:
    """Registers how to find the last close.

    `finder` gives the latest change that a close has taken account of, or 0.
    """
    _last_close_finders.append(finder)


@cache
def kinds() -> dict[str, Kind]:
    autodiscover_modules("files")
    return _kinds


def kind_named(name: str) -> Kind:
    if name not in kinds():
        raise unreadable(f"'{shown(name)}' is not a kind of file.", f"Use one of: {', '.join(kinds())}.")
    return kinds()[name]


def true_ups(reach: Reach, fact: str) -> list[Month]:
    kinds()
    return [month for finder in _true_up_finders for month in finder(reach, fact)]


def last_change_closed() -> int:
    kinds()
    return max((finder() for finder in _last_close_finders), default=0)


register(
    usage.Usage(),
    customers.Customers(),
    customers.Enrollments(),
    customers.RateClasses(),
    sellers.Sellers(),
    sellers.Methods(),
    tariff.Rates(),
    tariff.Revisions(),
    readings.Readings(),
    weather.Days(),
    weather.Normals(),
)

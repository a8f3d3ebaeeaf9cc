"""Data for `parts/chart.html`. Figures travel as text and become floats only to be drawn."""

from collections.abc import Iterable, Mapping
from typing import Any


def series(label: str, values: Iterable[object], style: str = "line") -> dict[str, Any]:
    """One series of a chart. `style` is line, dashed or bar. None leaves a gap."""
    return {
        "label": label,
        "style": style,
        "values": [None if each is None else str(each) for each in values],
    }


def chart(about: str, unit: str, labels: Iterable[object], *lines: dict[str, Any]) -> dict[str, Any] | None:
    shown = [str(label) for label in labels]
    return {"about": about, "unit": unit, "labels": shown, "series": lines} if shown else None


def parts_chart(about: str, unit: str, parts: Mapping[str, object]) -> dict[str, Any]:
    """The parts of one figure, as bars to the left and right of zero."""
    return {**(chart(about, unit, parts, series(unit, parts.values(), "bar")) or {}), "across": True}

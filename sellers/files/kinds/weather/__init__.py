"""Degree days, actual and normal, in our own layout or a publisher's."""

from sellers.files.kinds.weather.days import Days
from sellers.files.kinds.weather.normals import Normals

__all__ = ["Days", "Normals"]

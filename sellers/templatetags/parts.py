"""Filters that say where a bill or a delivery came from."""

from django import template

from sellers.billing import is_rebill
from sellers.facts.trail import part_sources

register = template.Library()
register.filter("is_rebill", is_rebill)
register.filter("part_sources", part_sources)

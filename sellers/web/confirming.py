"""A form's second step, for an edit that does more than it seems to."""

import hashlib
from decimal import Decimal

from django import forms
from django.utils.html import format_html

from sellers import billing, facts
from sellers.month import Month
from sellers.web.forms import refusals_on


def ask_first(form: forms.BaseForm, consequence: str, agreement: str) -> None:
    """Holds the form back, saying what it would do, until that very thing has been agreed to.

    A form may ask several things in turn: each box carries what has been agreed so far.
    """
    seen = hashlib.sha256(consequence.encode()).hexdigest()[:16]
    if seen not in (so_far := form.data.get("agreed", "")):
        box = '{} Nothing is saved yet. <label><input type="checkbox" name="agreed" value="{}"> {}</label>'
        form.add_error(None, format_html(box, consequence, so_far + seen, agreement))


def ask_before_rebilling(form: forms.BaseForm, month: Month, conversion_factor: Decimal | None) -> None:
    with refusals_on(form):
        if rebill := billing.rebill_for_factor(month, conversion_factor):
            ask_first(form, f"{rebill} The next close trues up any closed month.", "Rebill them")


def ask_if_doubted(form: forms.BaseForm, difference: facts.Difference) -> None:
    if not form.errors and (doubts := facts.doubts_about(difference)):
        ask_first(form, " ".join(map(str, doubts)), "I have checked it, and it is right")

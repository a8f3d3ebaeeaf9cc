"""The readings: what each means and would change, the first choice of them, and a change with its true-up."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from balancing import books
from balancing.documents.readings import METHODS
from balancing.explain.readings import BACKGROUND
from balancing.forecasts.readings import other_choices, true_up
from balancing.runs.answers import cached_result
from sellers import facts
from sellers.db.fields import MonthFormField
from sellers.db.lock import writing
from sellers.models import Reading, Revision
from sellers.month import Month
from sellers.rules.readings import LATE_BUYOUT, READINGS, SPREAD, Dated, as_text, choice_in
from sellers.tariff import BUILT_IN, Tariff
from sellers.web.forms import refusals_on

MOVED_ON = "The facts or the books changed while you were looking. Check the true-up again: nothing is saved."


def _about(name: str) -> dict[str, Any]:
    kind = READINGS[name]
    choices = [(choice, label, METHODS[name, choice]) for choice, label in kind.choices.items()]
    return {"name": name, "kind": kind, "choices": choices, "background": BACKGROUND[name]}


def _crumbs() -> list[tuple[str, str]]:
    return [("Tariff readings", reverse("readings"))]


def readings(request: HttpRequest) -> HttpResponseBase:
    now, tariff, closed = Month.of(timezone.localdate()), Tariff(), books.closed_months()
    effects = cached_result(other_choices) if closed else {}
    on_file = list(Reading.objects.select_related("change").order_by("from_month"))
    sections = []
    for name, kind in READINGS.items():
        other, effect = (effects or {}).get(name, ("", None))
        sections.append(
            {
                **_about(name),
                "in_force": tariff.reading(name, now),
                "on_file": [each for each in on_file if each.name == name],
                "other": kind.choices.get(other, "").lower(),
                "effect": effect,
            }
        )
    context = {
        "title": "Tariff readings",
        "now": now,
        "sections": sections,
        "waiting": effects is None,
        "has_closes": bool(closed),
    }
    return render(request, "readings/list.html", context)


class SetUpForm(forms.Form):
    def __init__(self, data: Any, first: Month) -> None:
        super().__init__(data)
        for name, kind in READINGS.items():
            dated = Reading.on_file(name)
            self.fields[name] = forms.ChoiceField(
                label=kind.label,
                choices=list(kind.choices.items()),
                initial=dated.get(first) or kind.recommended or kind.default,
            )


def set_up(request: HttpRequest) -> HttpResponseBase:
    """Chooses all five readings at once, for every month.

    Once a month is closed, each change needs its preview instead.
    """
    if books.last_close():
        return redirect("readings")
    first = (
        Revision.objects.order_by("from_month").values_list("from_month", flat=True).first() or BUILT_IN[0][0]
    )
    form = SetUpForm(request.POST or None, first)
    if form.is_valid():
        chosen = [
            Reading(name=name, from_month=first, choice=each) for name, each in form.cleaned_data.items()
        ]
        with refusals_on(form):
            facts.save_all(chosen, by=request.user.get_username(), note="Chosen at set-up")
            messages.success(request, "The readings are saved.")
            return redirect("overview")
    context = {
        "title": "Choose the readings",
        "crumbs": _crumbs(),
        "form": form,
        "sections": [{**_about(name), "field": form[name]} for name in READINGS],
        "later": Reading.objects.filter(from_month__gt=first).order_by("name", "from_month"),
    }
    return render(request, "readings/set_up.html", context)


class ChangeForm(forms.Form):
    choice = forms.ChoiceField()
    from_month = MonthFormField(
        label="From",
        help_text="It applies until the next choice on file. Closed months that it covers are trued up.",
    )


class ConfirmForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    note = forms.CharField(
        label="Reason",
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 2}),
        help_text="It is kept with the record.",
    )


def change(request: HttpRequest, name: str) -> HttpResponseBase:
    """Previews and saves a change of one reading.

    The address carries the choice, so that the preview can wait for a worker and be shown to someone.
    """
    if name not in READINGS:
        raise Http404
    kind, dated = READINGS[name], Reading.on_file(name)
    start = books.next_close_month() or Month.of(timezone.localdate())
    initial = {"choice": kind.other(choice_in(name, dated, start)), "from_month": start}
    form = ChangeForm(request.GET or None, initial=initial)
    form.fields["choice"].choices = list(kind.choices.items())  # type: ignore[attr-defined]
    context = {**_about(name), "title": f"Change a reading: {kind.label.lower()}", "form": form}
    if not form.is_valid():
        return render(request, "readings/change.html", {**context, "crumbs": _crumbs()})
    reading = Reading(name=name, **form.cleaned_data)
    return _preview(request, reading, dated | {reading.from_month: reading.choice}, context)


def withdraw(request: HttpRequest, pk: int) -> HttpResponseBase:
    reading = get_object_or_404(Reading, pk=pk)
    dated = Reading.on_file(reading.name)
    del dated[reading.from_month]
    instead = READINGS[reading.name].choices[choice_in(reading.name, dated, reading.from_month)]
    context = {"title": "Withdraw a reading", "instead": instead.lower()}
    return _preview(request, reading, dated, context)


def _preview(
    request: HttpRequest, reading: Reading, after: Dated, context: dict[str, Any]
) -> HttpResponseBase:
    """Shows the true-up, then saves the reading, or withdraws one that is on file."""
    seen, form = _state(), ConfirmForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form), writing():
            if form.cleaned_data["seen"] == _state():
                store = facts.withdraw if reading.pk else facts.save
                done = "withdrawn" if reading.pk else "saved"
                changed = store(reading, by=request.user.get_username(), note=form.cleaned_data["note"])
                messages.success(request, f"The reading is {done}." if changed else "Nothing was changed.")
                return redirect("readings")
            form.add_error(None, MOVED_ON)
    context |= {
        "crumbs": _crumbs(),
        "reading": reading,
        "until": min((month for month in after if month > reading.from_month), default=None),
        "effect": cached_result(true_up, choices=as_text({reading.name: after})),
        "confirm": form,
        "seen": seen,
        "is_spread": reading.name == SPREAD,
        "is_buyout": reading.name == LATE_BUYOUT,
    }
    return render(request, "readings/change.html", context)


def _state() -> str:
    """Changes when the facts or the books do."""
    return f"{facts.latest_change()}-{books.last_act()}"

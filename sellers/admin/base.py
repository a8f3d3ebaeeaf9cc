"""The kinds of admin screen: facts, edited with their history; records, only read; and settings."""

from contextlib import suppress
from copy import copy
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import DateField, Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils import timezone
from unfold.widgets import UnfoldAdminTextInputWidget

from sellers import facts, retiring
from sellers.db.fields import MonthField, ScaledField
from sellers.db.lock import writing
from sellers.facts.editing import difference_of
from sellers.facts.trail import trail
from sellers.models import Fact
from sellers.parsing import typed
from sellers.parsing.errors import BadCell
from sellers.refusal import Refusal
from sellers.web.admin_messages import PlainMessages
from sellers.web.confirming import ask_if_doubted
from sellers.web.forms import DayField, refusals_on
from sellers.web.wording import without_flags

MOST_COUNTED = 10_000


class CappedPaginator(Paginator):
    """A paginator that stops counting at a limit.

    Counting millions of bills would take longer than showing a page of them. Search finds the rest.
    """

    @cached_property
    def count(self) -> int:
        return self.object_list.order_by()[:MOST_COUNTED].count()  # type: ignore[attr-defined]

    @property
    def is_capped(self) -> bool:
        return self.count == MOST_COUNTED


class Screen(PlainMessages):
    paginator = CappedPaginator
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    actions = None
    list_per_page = 50
    delete_confirmation_template = "admin/deletion.html"
    formfield_overrides = {
        ScaledField: {"widget": UnfoldAdminTextInputWidget},
        MonthField: {"widget": UnfoldAdminTextInputWidget},
        DateField: {"widget": UnfoldAdminTextInputWidget, "form_class": DayField},
    }

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        if "^date" in self.search_fields:
            search_term = _as_stored(search_term)
        return super().get_search_results(request, queryset, search_term)


def _as_stored(text: str) -> str:
    """A day or month as the database writes it. Any other text stays as it is."""
    for read in (typed.day, typed.month):
        with suppress(BadCell):
            return str(read(text, timezone.localdate()))
    return text


class SettingsAdmin(Screen):
    """The screen for a model with one row, which its `current()` gives."""

    def saved(self, obj: Model) -> str:
        return f"Saved the {self.opts.verbose_name}."

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Model:
        return self.model.current()

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect(f"admin:{self.opts.app_label}_{self.opts.model_name}_change", 1)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False


class RecordAdmin(Screen):
    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False


class FactForm(forms.ModelForm):
    def _post_clean(self) -> None:
        """Tries the change and takes it back, so that a refusal shows on the form."""
        super()._post_clean()  # type: ignore[misc]
        if not self.errors:
            with writing():
                with refusals_on(self):
                    facts.save(copy(self.instance), by="")
                transaction.set_rollback(True)
        if not self.errors:
            ask_if_doubted(self, difference_of(self.instance))


class ActiveSellerForm(FactForm):
    """Offers no Seller that has retired, but for the one that the row already names."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if isinstance(seller := self.fields.get("seller"), forms.ModelChoiceField):
            seller.queryset = retiring.active_sellers(self.instance.seller_id)
            seller.error_messages["invalid_choice"] = retiring.NOT_ACTIVE


class FactAdmin(Screen):
    form = FactForm
    deleted = "Withdrew"
    is_withdrawn_not_deleted = True
    delete_confirmation_template = "admin/fact_withdrawal.html"
    change_form_before_template = "admin/fact_note.html"
    readonly_fields = ["history"]

    def get_readonly_fields(self, request: HttpRequest, obj: Fact | None = None) -> list[str]:
        return list(self.readonly_fields) if obj else []

    def history(self, fact: Fact) -> str:
        stored = type(fact)._default_manager.get(pk=fact.pk)  # `fact` holds what was typed, saved or not
        return render_to_string("parts/trail.html", {"trail": trail(stored), "in_office": True})

    def save_model(self, request: HttpRequest, obj: Fact, form: Any, change: bool) -> None:
        facts.save(obj, by=request.user.get_username())

    def delete_model(self, request: HttpRequest, obj: Fact) -> None:
        facts.withdraw(obj, by=request.user.get_username())

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._refusable(super().changeform_view, request, *args, **kwargs)

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        context = {"subtitle": f"Withdraw {self.get_object(request, object_id)}", **(extra_context or {})}
        return self._refusable(super().delete_view, request, object_id, context)

    def _refusable(self, view: Any, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            return view(request, *args, **kwargs)
        except Refusal as refusal:
            messages.error(request, without_flags(refusal))
            return redirect(request.get_full_path())

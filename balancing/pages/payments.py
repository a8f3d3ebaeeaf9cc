"""Typing a payment or security, and putting one right."""

from copy import copy
from decimal import Decimal
from typing import Any, ClassVar

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from balancing.accounts import money, payments
from balancing.models import Payment, Security
from balancing.models.accounts import LONGEST_REFERENCE, MOST_DOLLARS
from sellers import facts
from sellers.access import Role, has_role
from sellers.db.fields import FigureFormField
from sellers.db.lock import writing
from sellers.exact import MONEY
from sellers.facts.editing import as_frame, difference_of, with_key_of
from sellers.facts.trail import trail
from sellers.figures import owed
from sellers.models import Replaced, Seller
from sellers.web.confirming import ask_if_doubted
from sellers.web.forms import DayField, refusals_on

Record = Payment | Security
CHANGED = "Someone changed this while the page was open. See its history, and save again if need be."


def _dollars() -> FigureFormField:
    return FigureFormField(
        label="Amount, $", decimal_places=MONEY, min_value=Decimal("0.01"), max_value=MOST_DOLLARS
    )


class RecordForm(forms.Form):
    model: ClassVar[type[Record]]

    def filled(self, record: Record) -> Record:
        """A copy of the record, with what was typed."""
        edited = copy(record)
        edited.row = None
        for field in record._meta.concrete_fields:
            if field.name in self.cleaned_data:
                setattr(edited, field.name, self.cleaned_data[field.name])
        return edited

    @classmethod
    def initial_for(cls, record: Record) -> dict[str, Any]:
        return {name: getattr(record, name, None) for name in cls.base_fields}


class PaymentForm(RecordForm):
    model = Payment

    payer = forms.ChoiceField(
        label="Who paid",
        choices={"seller": "The Seller paid the Company", "company": "The Company paid the Seller"},
        widget=forms.RadioSelect,
    )
    amount = _dollars()
    date = DayField(label="Paid on")
    reference = forms.CharField(
        max_length=LONGEST_REFERENCE, help_text="The check or transfer number, as the bank has it."
    )

    def filled(self, record: Record) -> Record:
        edited = super().filled(record)
        if self.cleaned_data["payer"] == "company":
            edited.amount = -edited.amount
        return edited

    @classmethod
    def initial_for(cls, record: Record) -> dict[str, Any]:
        payer = "seller" if record.amount > 0 else "company"
        return super().initial_for(record) | {"payer": payer, "amount": abs(record.amount)}


class SecurityForm(RecordForm):
    model = Security

    reference = forms.CharField(max_length=LONGEST_REFERENCE, help_text="The instrument's number.")
    form = forms.CharField(
        max_length=60, required=False, help_text="Such as deposit, letter of credit or guarantee."
    )
    amount = _dollars()
    from_date = DayField(label="In force from")
    expires_on = DayField(
        required=False,
        help_text="Its last day in force, if it has one. Set it too when a deposit is returned.",
    )


def add_payment(request: HttpRequest, pk: int) -> HttpResponseBase:
    seller, today = get_object_or_404(Seller, pk=pk), timezone.localdate()
    balance = money.account(seller, today).balance
    initial = {"payer": "company" if balance < 0 else "seller", "date": today}
    context = {"title": "Record a payment", "button": "Record it", "lead": f"{owed(balance, seller.name)}."}
    return _add(request, PaymentForm(request.POST or None, initial=initial), seller, context)


def add_security(request: HttpRequest, pk: int) -> HttpResponseBase:
    form = SecurityForm(request.POST or None, initial={"from_date": timezone.localdate()})
    return _add(
        request, form, get_object_or_404(Seller, pk=pk), {"title": "Add security", "button": "Add it"}
    )


def payment(request: HttpRequest, pk: int) -> HttpResponseBase:
    return _correct(request, PaymentForm, pk)


def security(request: HttpRequest, pk: int) -> HttpResponseBase:
    return _correct(request, SecurityForm, pk)


def _add(request: HttpRequest, form: RecordForm, seller: Seller, context: dict[str, Any]) -> HttpResponseBase:
    if form.is_valid():
        record = form.filled(form.model(seller=seller))
        with refusals_on(form), writing():
            if payments.is_on_file(record):  # a double click
                messages.info(request, f"{payments.described(record)} is recorded, and counts once.")
                return redirect("account", seller.pk)
            payments.refuse_repeat(record)
            ask_if_doubted(form, difference_of(record))
            if not form.errors:
                payments.add(record, by=request.user.get_username())
                messages.success(request, f"{payments.described(record)} is recorded.")
                return redirect("account", seller.pk)
    return render(request, "form.html", {**context, "crumbs": _crumbs(seller), "form": form})


def _correct(request: HttpRequest, kind: type[RecordForm], pk: int) -> HttpResponseBase:
    """Shows a record with its history. A clerk can correct or withdraw it, with a reason."""
    stored = kind.model.objects.filter(pk=pk).first()
    if stored is None:
        return _gone(request, kind.model, pk)
    form = kind(request.POST or None, initial=kind.initial_for(stored))
    form.fields["seller"] = forms.ModelChoiceField(
        Seller.objects.all(), initial=stored.seller, empty_label=None
    )
    form.fields["reason"] = forms.CharField(
        max_length=2000, widget=forms.Textarea({"rows": 2}), help_text="It is kept with the history."
    )
    form.order_fields(["seller"])
    if form.is_valid():
        by, reason = request.user.get_username(), form.cleaned_data["reason"]
        with refusals_on(form), writing():
            edited, withdraws = form.filled(stored), "withdraw" in request.POST
            is_as_seen = kind.model.objects.filter(pk=pk, change=_version_seen(request)).exists()
            if not withdraws and payments.is_on_file(edited) and with_key_of(edited).filter(pk=pk).exists():
                messages.info(request, f"{payments.described(edited)} is on file as you typed it.")
                return redirect("account", edited.seller_id)
            if not is_as_seen:
                form.add_error(None, CHANGED)
            elif withdraws:
                facts.withdraw(stored, by=by, note=reason)
                messages.success(request, f"{payments.described(stored)} is withdrawn.")
                return redirect("account", stored.seller_id)
            else:
                payments.refuse_repeat(edited)
                rows, cancels = (as_frame(kind.model, [each]) for each in (edited, stored))
                ask_if_doubted(form, facts.compare(kind.model, rows, cancels))
                if not form.errors:
                    facts.save(edited, by=by, note=reason)
                    messages.success(request, f"{payments.described(edited)} is corrected.")
                    return redirect("account", edited.seller_id)
    context = {
        "title": str(stored),
        "crumbs": _crumbs(stored.seller),
        "form": form if has_role(request.user, Role.CLERK) else None,
        "record": stored,
        "trail": trail(stored),
    }
    return render(request, "sellers/payment.html", context)


def _gone(request: HttpRequest, model: type[Record], pk: int) -> HttpResponseBase:
    """Shows the change that took a record away, after a second click on Withdraw or from an old link."""
    last = Replaced.objects.filter(fact=model._meta.label_lower, fact_id=pk).order_by("id").last()
    if last is None:
        raise Http404
    messages.info(request, f"That {model._meta.verbose_name} was withdrawn or replaced, by this change.")
    return redirect("change", last.replaced_by_id)


def _version_seen(request: HttpRequest) -> int:
    seen = request.POST.get("seen", "")
    return int(seen) if seen.isascii() and seen.isdigit() and len(seen) < 18 else 0


def _crumbs(seller: Seller) -> list[tuple[str, str]]:
    return [("Sellers", reverse("sellers")), (str(seller), reverse("account", args=[seller.pk]))]

"""Questions, for the Seller and for the office."""

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Max
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from balancing.models import LedgerLine, Question
from balancing.pages import columns
from balancing.pages.audience import address, office_only, portal_seller, to, visible
from balancing.portal import questions as threads
from sellers.figures import dollars, whole
from sellers.web.forms import refusals_on
from sellers.web.tables import Listing, Table, Total, page, seller_filter


class QuestionTable(Table):
    about = tables.Column("About", "line", linkify=to("question", "pk"))
    seller = columns.seller("line__seller")
    amount = columns.amount(accessor="line__amount", total=Total.NONE)  # a line may be questioned twice
    opened_at = tables.Column("Asked at")
    last_reply = tables.Column("Last message")
    is_open = tables.Column("State")

    def render_is_open(self, value: bool) -> str:
        return "Open" if value else "Answered"


class QuestionFilter(django_filters.FilterSet):
    is_open = django_filters.TypedChoiceFilter(
        label="State",
        choices=[("", "All"), ("true", "Open"), ("false", "Answered")],
        coerce=lambda text: text == "true",
    )
    seller = seller_filter("line__seller")


class MessageForm(forms.Form):
    text = forms.CharField(label="Your message", max_length=5000, widget=forms.Textarea({"rows": 5}))


class LineChoice(forms.ModelChoiceField):
    def label_from_instance(self, line: Any) -> str:
        return (
            f"{line} ({line.option_name}), close of {line.close_month}: "
            f"{whole(line.dth)} Dth, {dollars(line.amount)}"
        )


class AnswerForm(MessageForm):
    settled_by = LineChoice(
        None,
        required=False,
        empty_label="Nothing was posted",
        label="The true-up or adjustment that settled it",
    )
    close = forms.BooleanField(label="This answers the question", required=False, initial=True)


def questions(request: HttpRequest) -> HttpResponseBase:
    rows = visible(request, Question.objects.select_related("line__seller"), "line__seller")
    rows = rows.annotate(last_reply=Max("replies__at")).order_by("-is_open", "-id")
    listing = Listing(
        request,
        "questions",
        QuestionTable,
        rows,
        QuestionFilter,
        exclude=office_only(request, "seller"),
        empty_text="Nobody has asked anything.",
    )
    lead = "A Seller can question any line of a statement, from that line's page in the portal."
    return page(request, "list.html", {"title": "Questions", "lead": lead, "listing": listing})


def ask(request: HttpRequest, pk: int) -> HttpResponseBase:
    line = get_object_or_404(visible(request, LedgerLine.objects.all()), pk=pk)
    form = MessageForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            asked = threads.ask(line, form.cleaned_data["text"], by=request.user.get_username())
            return redirect(address(request, "question", asked.pk))
    context = {
        "title": "Question this line",
        "lead": f"{line}, {line.option_name}: {whole(line.dth)} Dth, {dollars(line.amount)}.",
        "crumbs": [(str(line), address(request, "line", pk))],
    }
    return render(request, "form.html", {**context, "form": form, "button": "Send the question"})


def question(request: HttpRequest, pk: int) -> HttpResponseBase:
    question = get_object_or_404(
        visible(request, Question.objects.select_related("line__seller"), "line__seller"), pk=pk
    )
    from_seller = portal_seller(request) is not None
    form = (MessageForm if from_seller else AnswerForm)(request.POST or None)
    if not from_seller:
        form.fields["settled_by"].queryset = threads.could_settle(question)  # type: ignore[attr-defined]
    if form.is_valid():
        threads.reply(question, by=request.user.get_username(), from_seller=from_seller, **form.cleaned_data)
        return redirect(request.path)
    context = {
        "title": f"Question on {question.line}",
        "crumbs": [("Questions", address(request, "questions"))],
        "question": question,
        "line": question.line,
        "replies": question.replies.select_related("settled_by").order_by("id"),
        "form": form,
    }
    return render(request, "portal/question.html", context)

"""Accepting doubts, refusing to post past open ones, and the record of those that stood at a posting."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import QuerySet
from django.urls import reverse

from balancing import books
from balancing.drafts.doubt import AmountAtStake, Doubt
from balancing.drafts.scope import NOTICE, NotReady, Request
from balancing.models import Acceptance, Close, Notice, PostedDoubt
from balancing.rules import doubts as rule
from sellers.db.lock import writing
from sellers.jobs import alerts
from sellers.models import Act, Alert
from sellers.month import Month
from sellers.refusal import Problem, Refusal

ALERT = "doubted-notice:"
OPEN_DOUBTS = "open_doubts"


class Doubted(NotReady):
    """A strict request met doubts that nobody has accepted."""

    def __init__(self, kind: str, month: Month, doubts: Sequence[Doubt]) -> None:
        count = f"{len(doubts)} open doubts" if doubts[1:] else "an open doubt"
        message = (
            f"The {kind} {'for' if kind == NOTICE else 'of'} {month.name} has {count}, so nothing was stored."
        )
        remedy = "Put the input right, or accept the doubt with a reason on the preview."
        summary = Problem(OPEN_DOUBTS, message, remedy, {"kind": kind, "month": str(month)})
        # As plain problems, which a job can store.
        causes = (
            Problem(each.code, f"{each.message} At stake: {each.stake}.", each.remedy, each.about)
            for each in doubts
        )
        super().__init__([summary, *causes])


@dataclass(frozen=True)
class Reviewed:
    """A doubt, and the highest stake accepted for its cause and subject, which it may have outgrown."""

    doubt: Doubt
    highest: Acceptance | None

    @property
    def acceptance(self) -> Acceptance | None:
        holds = self.highest and rule.acceptance_holds(self.doubt.stake.size, Decimal(self.highest.stake))
        return self.highest if holds else None


def review(doubts: Sequence[Doubt]) -> list[Reviewed]:
    on_record = Acceptance.objects.filter(subject__in={doubt.subject for doubt in doubts})
    by_stake = sorted(on_record, key=lambda each: (Decimal(each.stake), each.pk))
    highest = {(each.code, each.subject): each for each in by_stake}
    return [Reviewed(doubt, highest.get((doubt.code, doubt.subject))) for doubt in doubts]


def still_open(doubts: Sequence[Doubt]) -> list[Doubt]:
    return [each.doubt for each in review(doubts) if not each.acceptance]


def accept(doubts: Sequence[Doubt], reason: str, *, by: str) -> int:
    """Accepts each at the stake that the person saw. Says how many were not accepted already."""
    if not reason.strip():
        raise Refusal(
            Problem("no_reason", "Accepting a doubt needs a reason.", "Say how you know it is right.")
        )
    with writing():
        new = still_open(list(dict.fromkeys(doubts)))
        for doubt in new:
            Acceptance.objects.create(**_columns(doubt), reason=reason, by=by)
            what = f"Accepted a doubt, with {doubt.stake} at stake: {doubt.message}"
            Act.objects.create(by=by, what=what if len(what) <= 300 else f"{what[:299]}…", reason=reason)
        clear_settled_alerts()
    return len(new)


def refuse_if_open(request: Request, doubts: Sequence[Doubt]) -> None:
    if request.strict and (unaccepted := still_open(doubts)):
        raise Doubted(request.kind, request.month, unaccepted)


def record_posted(request: Request, doubts: Sequence[Doubt]) -> None:
    """Keeps the doubts with the posting that has just been stored."""
    clear_settled_alerts()
    if not doubts:
        return
    kind, month, act, reviewed = request.kind, request.month, books.last_act(), review(doubts)
    PostedDoubt.objects.bulk_create(
        PostedDoubt(**_columns(each.doubt), kind=kind, month=month, act_id=act, acceptance=each.acceptance)
        for each in reviewed
    )
    if request.alert_if_doubted and (unaccepted := still_open(doubts)):
        title = f"The notice for {month.name} was issued with open doubts, as Sellers must have one"
        alerts.raise_alert(
            f"{ALERT}{month}", title, "\n".join(map(str, unaccepted)), reverse(kind, args=[month])
        )


def posted(kind: str, month: Month) -> QuerySet[PostedDoubt]:
    """The doubts of each posting for a month, the latest posting first."""
    rows = PostedDoubt.objects.filter(kind=kind, month=month)
    return rows.select_related("act", "acceptance").order_by("-act", "id")


def unaccepted_at_issue(month: Month) -> list[Doubt]:
    """The doubts of the month's current notice that nobody has accepted, then or since."""
    notice = Notice.objects.standing().filter(month=month).first()
    rows = posted(NOTICE, month).filter(acceptance=None, act__at__gte=notice.at) if notice else ()
    return still_open(
        [
            Doubt(
                row.code,
                row.message,
                "",
                subject=row.subject,
                stake=AmountAtStake(Decimal(row.stake), row.unit),
            )
            for row in rows
        ]
    )


def clear_settled_alerts() -> None:
    """Clears the alerts of doubts that are settled.

    A doubted notice's alert goes when its doubts are accepted, it is replaced, or its month is closed.
    """
    for month in alerted_months():
        if Close.objects.filter(month=month).exists() or not unaccepted_at_issue(month):
            alerts.clear(f"{ALERT}{month}")


def alerted_months() -> list[Month]:
    keys = Alert.objects.filter(key__startswith=ALERT, cleared_at=None).values_list("key", flat=True)
    return [Month.parse(key.removeprefix(ALERT)) for key in keys]


def _columns(doubt: Doubt) -> dict[str, str]:
    named = {name: getattr(doubt, name) for name in ("code", "subject", "message")}
    return {**named, "stake": str(doubt.stake.size), "unit": doubt.stake.unit}

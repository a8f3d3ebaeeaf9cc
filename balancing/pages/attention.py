"""What needs attention, for the overview. Each item has today's figures, and goes when its cause does."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.db.models import F
from django.urls import reverse

from balancing import books
from balancing.accounts.deliveries import delivery_days
from balancing.closing import cautions
from balancing.closing.months import awaiting_true_up, closed_months_affected
from balancing.documents import mail
from balancing.drafts.scope import CLOSE, NOTICE, Request
from balancing.models import Close, Notice, Question, Schedule
from balancing.pages.revisions import waiting_correction
from balancing.runs.previews import preview
from balancing.unattended import account_alerts, backlog, runs
from sellers import billing, facts
from sellers.figures import whole_dth
from sellers.files.loading import earlier_load
from sellers.jobs import alerts
from sellers.jobs.alerts import Trouble
from sellers.models import Job, Seller, Upload
from sellers.month import Month
from sellers.refusal import Problem


@dataclass(frozen=True)
class Item:
    level: str
    text: str
    label: str
    link: str


def troubles(today: date) -> list[Trouble]:
    """The stored alerts and failed jobs as they stand now, which may be before the schedule looks again."""
    current = (_up_to_date(trouble, today) for trouble in alerts.troubles(account_alerts.PREFIX))
    return [trouble for trouble in current if trouble]


def warnings(to_close: Month, today: date) -> list[Problem]:
    return [*cautions.held_rows(), *_missing_bills(to_close, today)]


def items(to_close: Month, last: Notice, today: date) -> list[Item]:
    return [
        *_waiting_correction(today),
        *_accounts(today),
        *_open_questions(),
        *_undelivered_mail(),
        *_energy_rebills(),
        *_shortfalls(to_close.through(min(Month.of(today), last.month))[-2:]),
        *_pools_at_a_limit(last),
        *_default_profiles(last, today),
    ]


def _up_to_date(trouble: Trouble, today: date) -> Trouble | None:
    if trouble.job:
        return None if _was_posted_since(trouble.job) else trouble
    if trouble.key == backlog.ALERT:
        is_waiting = backlog.is_waiting(Schedule.current())
        return replace(trouble, detail=backlog.alert_detail(today)) if is_waiting else None
    if trouble.key.startswith("file:"):
        upload = Upload.objects.filter(pk=trouble.key.split(":")[1]).first()
        return None if upload and earlier_load(upload) else trouble  # a clerk may have loaded a copy
    return _waiting_run(trouble, today) if trouble.key.startswith(runs.WAITING) else trouble


def _waiting_run(trouble: Trouble, today: date) -> Trouble | None:
    scheduled = runs.waiting_run(trouble.key, today)
    if scheduled is None:
        return None
    if not (trouble.key.startswith("blocked:") and runs.was_refused(scheduled)):
        return trouble
    now = preview(scheduled.kind, scheduled.month, today)
    if now is None:
        return replace(trouble, detail="It is being worked out again.")
    causes = now.problems or now.open_doubts
    title = runs.blocked_title(scheduled, is_doubted=not now.problems)
    return replace(trouble, title=title, detail="\n".join(map(str, causes))) if causes else None


def _was_posted_since(job: Job) -> bool:
    """Whether a notice or close that failed has gone through at a later try."""
    if "request" not in job.arguments:
        return False
    request = Request.from_json(job.arguments["request"])
    posted = Close.objects if request.kind == CLOSE else Notice.objects
    return posted.filter(month=request.month, at__gt=job.created_at).exists()


def _missing_bills(to_close: Month, today: date) -> list[Problem]:
    """The stored count holds until those months' facts change. Then only the next close's preview knows."""
    changed = awaiting_true_up(facts.latest_change())
    is_stale = any(month <= to_close - cautions.MONTHS_TO_BILL for month in changed)
    if is_stale and (close := preview(CLOSE, to_close, today)):
        return [each for each in close.warnings if each.code == "missing_bills"]
    unbilled = cautions.long_unbilled(to_close, leaving_out=changed)
    return [cautions.missing_bills(month, days) for month, days in unbilled.items()]


def _waiting_correction(today: date) -> Iterator[Item]:
    if waiting := waiting_correction(today):
        yield Item("warn", waiting[0], "Preview the revision", waiting[1])


def _energy_rebills() -> Iterator[Item]:
    last_close = books.last_close()
    for rebill in billing.rebills_since(last_close.as_of) if last_close else ():
        if months := ", ".join(map(str, closed_months_affected(rebill.reach, rebill.fact))):
            text = (
                f"Bills in energy that {rebill.by} rebilled at a corrected conversion factor: "
                f"{rebill.replaced:,}. The next close trues up {months}."
            )
            yield Item("warn", text, "See the bills", reverse("change", args=[rebill.pk]))


def _accounts(today: date) -> Iterator[Item]:
    for alert in account_alerts.current(today):
        yield Item("warn", f"{alert.title}. {alert.detail}", "See the account", alert.link)


def _open_questions() -> Iterator[Item]:
    if count := Question.objects.filter(is_open=True).count():
        link = reverse("questions", query={"is_open": "true"})
        yield Item("warn", f"Questions from Sellers still open: {count}.", "Answer them", link)


def _undelivered_mail() -> Iterator[Item]:
    if sending := mail.undelivered().select_related("document").first():
        text = f"Documents that could not be mailed: {mail.undelivered().count()}."
        link = reverse("document", args=[sending.document.number])
        yield Item("bad", text, f"See {sending.document.number}", link)


def _shortfalls(months: list[Month]) -> Iterator[Item]:
    as_of, codes = facts.latest_change(), dict(Seller.objects.values_list("id", "code"))
    for month in months:
        for seller, days in delivery_days(month, as_of).items():
            if short := [day.shortfall for day in days if day.shortfall]:
                text = (
                    f"{codes[seller]} delivered {whole_dth(sum(short, Decimal(0)))} short "
                    f"of its ADCQ in {month.name}; days short: {len(short)}."
                )
                link = reverse("deliveries", args=[month], query={"seller": codes[seller]})
                yield Item("warn", text, "See the days", link)


def _pools_at_a_limit(last: Notice) -> Iterator[Item]:
    """Pools whose balance did not all fit between zero and the MAX ADCQ, while some of that is left."""
    pools = last.pools.exclude(daily_share=None).exclude(daily_share=F("adjustment")).select_related("seller")
    balances = books.rollover_balances(facts.latest_change()) if pools else {}
    for pool in pools:
        left, at_most = balances[pool.pool].dth, (pool.daily_share or 0) > pool.adjustment
        if left > 0 if at_most else left < 0:
            text = (
                f"{pool.seller.code}'s {pool.option_name} pool is held at "
                f"{'its MAX ADCQ' if at_most else 'zero'} in {last.month.name}, "
                f"with {whole_dth(left)} still to roll over{'' if at_most else ' in its favor'}."
            )
            yield Item("warn", text, "See why", reverse("adcq", args=[pool.pk]))


def _default_profiles(last: Notice, today: date) -> Iterator[Item]:
    """Items for customers on default profiles. The next notice's preview knows who they now are."""
    month = last.month + 1
    notice = preview(NOTICE, month, today)
    for warning in notice.warnings if notice else ():
        if warning.code != "default_profiles":
            continue
        if month.plan_year == last.month.plan_year:
            link = reverse("profiles", args=[month.plan_year], query={"basis": "default"})
            yield Item("warn", warning.message, "List them", link)
        else:
            yield Item("warn", warning.message, "Preview the notice", reverse("notice", args=[month]))

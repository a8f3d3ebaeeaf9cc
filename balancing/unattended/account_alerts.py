"""Alerts about Sellers' accounts. The overview works them out afresh; stored ones are for mailing once."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from django.urls import reverse

from balancing.accounts.money import Account, accounts, keeps_security
from balancing.forecasts.exposure import Exposure, exposures
from balancing.models import Utility
from sellers.figures import counted, dollars
from sellers.jobs import alerts

PREFIX = "account:"
EXPOSURE = "exposure"
RENEWED_WITHIN = timedelta(60)  # security that begins this near to another's end is taken to renew it


@dataclass(frozen=True)
class AccountAlert:
    seller_id: int
    cause: str
    title: str
    detail: str

    @property
    def key(self) -> str:
        return f"{PREFIX}{self.seller_id}:{self.cause}"

    @property
    def link(self) -> str:
        return reverse("account", args=[self.seller_id])


def current(today: date) -> list[AccountAlert]:
    return _current_alerts(today)[0]


def refresh(today: date) -> None:
    """Opens, updates and clears the stored alerts. One that cannot be judged yet stays as it is."""
    open_now, undecided = _current_alerts(today)
    for alert in open_now:
        alerts.raise_alert(alert.key, alert.title, alert.detail, alert.link)
    alerts.clear(PREFIX, but=[*(alert.key for alert in open_now), *undecided])


def about(account: Account, exposure: Exposure | None, warning_days: int) -> Iterator[AccountAlert]:
    """The alerts that one account calls for. With no `exposure`, that is not judged."""
    yield from _late_money(account)
    if exposure:
        yield from _uncovered(account, exposure)
    yield from _expiring(account, warning_days)


def _current_alerts(today: date) -> tuple[list[AccountAlert], list[str]]:
    """The alerts, and the keys of those that wait for the outlook."""
    every, days = accounts(today), Utility.current().security_warning_days
    exposed = exposures(every.values(), today) if keeps_security() else {}
    open_now = [alert for pk, account in every.items() for alert in about(account, exposed.get(pk), days)]
    return open_now, [f"{PREFIX}{pk}:{EXPOSURE}" for pk, each in exposed.items() if each.is_waiting]


def _late_money(account: Account) -> Iterator[AccountAlert]:
    seller, days = account.seller, account.days_late
    oldest = f"The oldest amount is {counted(days, 'day')} past its due date."
    if account.overdue:
        title = f"{seller.code} is overdue with {dollars(account.overdue)}"
        yield AccountAlert(seller.pk, "overdue", title, oldest)
    if account.company_overdue:
        title = f"The Company is overdue with {dollars(account.company_overdue)} to {seller.code}"
        yield AccountAlert(seller.pk, "unpaid", title, oldest)


def _uncovered(account: Account, exposure: Exposure) -> Iterator[AccountAlert]:
    seller, amount = account.seller, exposure.amount
    if amount is None and not exposure.is_waiting:
        title = f"The exposure to {seller.code} cannot be valued"
        yield AccountAlert(seller.pk, "unvalued", title, " ".join(exposure.lacking))
    elif amount is not None and amount > account.security:
        held = f"{dollars(account.security)} of security" if account.security else "no security in force"
        title = f"The exposure to {seller.code} is above its security"
        yield AccountAlert(
            seller.pk, EXPOSURE, title, f"It is about {dollars(round(amount), 0)}, against {held}."
        )


def _expiring(account: Account, warning_days: int) -> Iterator[AccountAlert]:
    today, seller = account.today, account.seller
    for each in account.security_on_file:
        last_day = each.expires_on
        if not last_day or not each.is_in_force(today) or (last_day - today).days > warning_days:
            continue
        day_after = last_day + timedelta(1)
        since = max(each.from_date, last_day - RENEWED_WITHIN)
        renewals = [
            new for new in account.security_on_file if new.from_date > since and new.is_in_force(day_after)
        ]
        if sum(new.amount for new in renewals) < each.amount:
            title = f"Security {each.reference} of {seller.code} expires on {last_day}"
            left = dollars(account.security_on(day_after))
            detail = f"It is for {dollars(each.amount)}. After that day, {left} is left in force."
            yield AccountAlert(seller.pk, f"expiry:{each.pk}", title, detail)

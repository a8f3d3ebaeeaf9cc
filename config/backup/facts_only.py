"""From a trial to live use: the facts, files, users and settings stay, and all that was worked out goes.

Every model of ours is named below, and a test fails until a new one is. The libraries' tables (users,
sign-in records, beat's timetable) all stay.
"""

from django.apps import apps
from django.db import models

from balancing.models import OpeningBalance, Schedule, SellerUser, Utility
from config.backup.tables import Table, all_tables, keys_checked_afterwards
from sellers.db.frozen import install_triggers, remove_triggers
from sellers.files.registry import kinds
from sellers.models import Act, Change, HeldRow, Replaced, Upload

KEPT = {
    # Facts and their history
    "balancing.CriticalDay",
    "balancing.Delivery",
    "balancing.IndexPoint",
    "balancing.OpeningBalance",
    "balancing.Price",
    "balancing.PropanePeriod",
    "balancing.Security",
    "sellers.Bill",
    "sellers.Change",
    "sellers.Customer",
    "sellers.Enrollment",
    "sellers.MethodElection",
    "sellers.Normal",
    "sellers.Rate",
    "sellers.RateClass",
    "sellers.Reading",
    "sellers.Replaced",
    "sellers.Retirement",
    "sellers.Revision",
    "sellers.Seller",
    "sellers.Weather",
    # Files
    "sellers.HeldRow",
    "sellers.Layout",
    "sellers.Upload",
    # Settings and access
    "balancing.AccountCode",
    "balancing.ApiToken",
    "balancing.Schedule",
    "balancing.SellerUser",
    "balancing.Thresholds",
    "balancing.Utility",
    "sellers.OutsideIdentity",
    "sellers.SecondFactor",
}

# A fact that is named here takes its history and its files with it, so that they can be loaded again.
LEFT_OUT = {
    # Plans and notices
    "balancing.Member",
    "balancing.Notice",
    "balancing.PoolNotice",
    "balancing.Withdrawal",
    "sellers.Plan",
    "sellers.PlanShare",
    "sellers.Profile",
    "sellers.WithdrawnPlan",
    "storage.StoragePlan",
    "storage.WbsAllocation",
    # Closes and the ledger
    "balancing.Close",
    "balancing.CustomerDetail",
    "balancing.CustomerFee",
    "balancing.HeldClose",
    "balancing.Imbalance",
    "balancing.JournalCodes",
    "balancing.LedgerLine",
    "balancing.Reckoning",
    "balancing.Seal",
    "balancing.Shortfall",
    "balancing.Waiver",
    # Payments, which were of the trial's statements
    "balancing.Payment",
    # Doubts
    "balancing.Acceptance",
    "balancing.PostedDoubt",
    # Documents, and what was said about them
    "balancing.Document",
    "balancing.Question",
    "balancing.Reply",
    "balancing.Sending",
    # The trial's own doings: a queued close must not run on the live books
    "sellers.Act",
    "sellers.Alert",
    "sellers.AlertSending",
    "sellers.Job",
    "sellers.JobPart",
}


def leave_out_books(*, by: str, source: str) -> None:
    """Empties the books of a restored database, and leaves the facts.

    Works on the upgraded tables, so the lists above need know nothing of earlier versions.
    """
    left_out = [apps.get_model(label) for label in LEFT_OUT]
    remove_triggers()
    with keys_checked_afterwards(all_tables()):
        for label in KEPT:
            _unlink(apps.get_model(label), left_out)
        _forget_loads(left_out)
        for model in left_out:
            Table(model).empty()
    install_triggers()
    _settle_uploads()
    Schedule.objects.update(catch_up_allowed_at=None)  # that was leave to run the trial's months
    Utility.objects.update(accounts_from=None)  # these are new books, so accounts begin at their first close
    Act.objects.create(
        by=by,
        what="Began these books from the facts of a backup",
        reason=f"{source}. Its notices, closes, payments and log of acts are in that backup alone.",
        on_books=True,
    )


def things_to_check() -> list[str]:
    """What was right for a trial and may not be for live use."""
    lines = []
    if not Schedule.current().enabled:
        lines.append("The schedule is off. Turn it on in the admin once the first notice is issued.")
    if not Utility.current().mail_documents:
        lines.append("Documents are not mailed to Sellers. That is a setting in the admin.")
    if OpeningBalance.objects.exists():
        lines.append("The opening rollover balances are the trial's. Correct them before the first notice.")
    if SellerUser.objects.filter(user__is_active=True).exists():
        lines.append("The Sellers' users and API tokens of the trial still work.")
    unloaded = Upload.objects.filter(status__in=Upload.OPEN).order_by("id").values_list("name", flat=True)
    if unloaded:
        lines.append(f"These files are not loaded, and wait under Files: {', '.join(unloaded)}.")
    return lines


def _unlink(model: type[models.Model], left_out: list[type[models.Model]]) -> None:
    for field in model._meta.concrete_fields:
        if field.related_model in left_out:
            model._base_manager.update(**{field.name: None})


def _forget_loads(left_out: list[type[models.Model]]) -> None:
    labels = [model._meta.label_lower for model in left_out]
    names = [name for name, kind in kinds().items() if kind.model in left_out]
    for rows in (
        Replaced.objects.filter(fact__in=labels),
        Change.objects.filter(fact__in=labels),
        HeldRow.objects.filter(upload__kind__in=names),
        Upload.objects.filter(kind__in=names),
    ):
        rows._raw_delete(rows.db)  # `delete` would guard the links between them


def _settle_uploads() -> None:
    """Cuts the uploads' ties to the books and jobs that are left out.

    A file whose job is gone waits for a clerk again, and none will true up a month of the trial.
    """
    Upload.objects.filter(status=Upload.Status.LOADING).update(status=Upload.Status.READY)
    Upload.objects.filter(status=Upload.Status.READING).update(status=Upload.Status.REFUSED)
    for pk, report in Upload.objects.values_list("pk", "report"):
        if report.get("trued_up"):
            Upload.objects.filter(pk=pk).update(report={**report, "trued_up": []})

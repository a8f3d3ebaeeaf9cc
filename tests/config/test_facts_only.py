"""`restore --facts-only`, with the released books as the trial."""

from datetime import date

import pytest
from django.apps import apps
from django.contrib.auth.models import User
from django.db import IntegrityError, connection, transaction
from django.urls import reverse
from django.utils import timezone

from balancing.models import Document, Payment, Schedule, Utility
from balancing.unattended import runs
from config.backup import facts_only
from config.roles import APPS
from sellers.files import load_file
from sellers.models import Act, Change, Job, Upload
from tests import released
from tests.books import command, report
from tests.office import BACKEND, text
from tests.serving import Installation

FACTS = ("usage", "weather", "normals", "prices")


def go_live():
    facts_only.leave_out_books(by="boss", source="trial.zip")


def test_every_model_is_either_kept_or_left_out():
    own = {model._meta.label for model in apps.get_models() if model._meta.app_label in APPS}
    assert own ^ (facts_only.KEPT | facts_only.LEFT_OUT) == set(), "list it in config/backup/facts_only.py"
    assert not facts_only.KEPT & facts_only.LEFT_OUT


def test_no_kept_row_needs_one_that_is_left_out():
    for label in facts_only.KEPT:
        for field in apps.get_model(label)._meta.concrete_fields:
            if field.related_model and field.related_model._meta.label in facts_only.LEFT_OUT:
                assert field.null, field


def test_the_command_keeps_the_facts_and_says_what_to_check(tmp_path):
    site = Installation(tmp_path)
    said = site.citygate("restore", released.BACKUP, "--facts-only").stdout
    for words in ("no notice, close or payment", "schedule is off", "opening rollover", "Files: march.csv."):
        assert words in said
    counts = "from sellers.models import Bill, Plan; print(Bill.objects.count(), Plan.objects.count())"
    assert site.python(counts) == "44 0"


def test_live_books_begin_afresh_in_any_month_on_the_trials_facts(released_books):
    before = {name: report(name) for name in FACTS}
    Schedule.objects.update(catch_up_allowed_at=timezone.now())
    go_live()
    assert (Schedule.current().catch_up_allowed_at, Utility.current().accounts_from) == (None, None)
    assert {name: report(name) for name in FACTS} == before
    assert report("notices") == report("ledger") == report("profiles") == report("customer-fees") == []
    assert [(act.by, act.what) for act in Act.objects.all()] == [
        ("boss", "Began these books from the facts of a backup")
    ]
    command("verify")

    Schedule.objects.update(enabled=True)
    runs.start_due(date(2021, 6, 25))
    assert not Job.objects.exists()

    released_books.settle("2021-01")
    # 345,000 Ccf is 34,500 Dth, against 1,000 Dth a day at first; the trial raised its base use by 50.
    assert released_books.ledger(seller__code="ACME", option="standard") == [
        ("2021-01", "ACME", "cashout", 34_500 - 31 * 1_050, 5 * (34_500 - 31 * 1_050))
    ]
    assert Document.objects.filter(kind="statement").earliest("id").number == "S-000001"
    command("verify")
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        connection.cursor().execute("DELETE FROM sellers_change")


def test_a_clerk_finds_no_trace_of_the_trials_closes_and_can_load_the_file_that_was_queued(
    released_books, client, run_jobs
):
    go_live()
    client.force_login(User.objects.get(username="clerk"), backend=BACKEND)
    assert "drop folder was refused" not in text(client.get(reverse("overview")))
    assert "Began these books" in text(client.get(reverse("audit")))
    assert "2020-12" not in Upload.objects.get(name="rebill.csv").report["trued_up"]
    waiting = Upload.objects.get(name="march.csv")
    assert "Load the file" in text(client.get(waiting.get_absolute_url()))
    client.post(waiting.get_absolute_url(), {"load": ""})
    assert [job.message for job in run_jobs()] == ["march.csv is loaded."]


def test_payments_go_with_their_history_and_their_file_loads_again(books, tmp_path):
    files = {
        "sellers": "seller,name\nACME,Acme\n",
        "payments": "seller,reference,date,amount\n"
        "ACME,1,2021-01-05,10\nACME,2,2021-01-06,7\nNOBODY,3,2021-01-05,1\n",
    }
    for kind, content in files.items():
        (tmp_path / kind).write_text(content)
        load_file(kind, tmp_path / kind, by="clerk", hold=True)
    books.withdraw(Payment, reference="2")
    go_live()
    assert not Payment.objects.exists()
    assert not Change.objects.filter(fact="balancing.payment").exists()
    assert load_file("sellers", tmp_path / "sellers", by="clerk").already_loaded
    assert load_file("payments", tmp_path / "payments", by="clerk", hold=True).new == 2
    command("verify")

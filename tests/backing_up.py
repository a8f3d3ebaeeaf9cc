"""An installation with something of every type in it, and all that must survive its backup."""

import hashlib
import json
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.contrib.auth.models import Group, User
from django.core.management import call_command
from django.db import transaction

from balancing.reports import REPORTS
from sellers.models import Job, JobPart
from tests.opening_months import play

AWKWARD = 'Zoë said "no",\r\n\\N and \\x00 \n\\.\n'


def build(site):
    site.python("from tests.backing_up import fill; fill()")


def contents(site):
    return json.loads(site.python("from tests.backing_up import describe; describe()").splitlines()[-1])


def fill():
    call_command("init")
    play(until="notice 2014-05")
    user = User.objects.create_user("clerk", first_name=AWKWARD)
    user.groups.add(Group.objects.get_or_create(name="clerk")[0])
    job = Job.objects.create(title="", state="done", user=user, result={AWKWARD: [1.5, None, 2**62]})
    for number, result in enumerate([bytes(range(256)), b"", None]):
        JobPart.objects.create(job=job, number=number, result=result)
    Job.objects.create(title="Its number is not given out again").delete()
    document = Path(settings.MEDIA_ROOT) / "zz" / "é.bin"
    document.parent.mkdir(parents=True)
    document.write_bytes(hashlib.sha512().digest() * 9)


def describe():
    call_command("verify")
    reports = {}
    for name in REPORTS:
        output = Path(settings.HOME) / "report.csv"
        call_command("report", name, "--output", str(output))
        reports[name] = output.read_text()
        output.unlink()
    assert reports["ledger"].count("\n") > 30
    rows = {
        model._meta.label: list(model._base_manager.order_by("pk").values_list())
        for model in apps.get_models(include_auto_created=True)
    }
    root = Path(settings.MEDIA_ROOT)
    files = {str(file.relative_to(root)): file.read_bytes() for file in root.rglob("*") if file.is_file()}
    with transaction.atomic():
        next_id = Job.objects.create().pk
        transaction.set_rollback(True)
    print(json.dumps([reports, rows, files, next_id], default=_text, sort_keys=True))  # noqa: T201


def _text(value):
    return hashlib.sha256(value).hexdigest() if isinstance(value, bytes | memoryview) else str(value)

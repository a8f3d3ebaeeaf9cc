"""Wrote `backup.zip` and `given.zip` in this folder. It runs only on Citygate 0.1.0. The data is made up.

    mkdir /tmp/release && git archive 45bbebe | tar -xC /tmp/release
    CITYGATE_HOME=/tmp/release/home EMAIL_URL=consolemail:// CITYGATE_MAIL_FROM=gas@utility.example \
        /tmp/release/run shell -c "import runpy; runpy.run_path('$PWD/tests/released/0.1.0/make.py')"
"""

import tempfile
from datetime import date
from decimal import Decimal
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from django.contrib.auth.models import Group, User

from balancing import jobs as run_jobs
from balancing.closing import adjustments, approval
from balancing.documents import files
from balancing.models import AccountCode, Document, LedgerLine, Price, Question, Schedule, Utility
from balancing.portal import access, questions
from balancing.reports import REPORTS
from config.backup.tables import Table
from sellers import jobs
from sellers.files import jobs as file_jobs
from sellers.files import kept, load_file, loading, reversal
from sellers.jobs import alerts, running
from sellers.models import Customer, Job, Seller, Upload
from sellers.planning.batch import SIZE
from tests import office
from tests.books import Books, command

HERE = Path(__file__).parent
POOLED = [f"{s}-{o}" for s in ("ACME", "ZENITH") for o in ("standard", "wbs", "functional_storage")]


def written(name, *lines):
    path = Path(tempfile.mkdtemp()) / name
    path.write_text("\n".join(lines) + "\n")
    return path


def load(kind, name, *lines, **how):
    load_file(kind, written(name, *lines), by="clerk", **how)
    return Upload.objects.latest("id")


def bills(start, end, ccf):
    return [
        "account,start,end,ccf",
        *(f"{each},{start},{end},{ccf + 111 * n}" for n, each in enumerate(POOLED)),
    ]


command("init")
for role in ("viewer", "clerk", "supervisor"):
    User.objects.create_user(role, password="made-up-test-password").groups.add(Group.objects.get(name=role))
clerk = User.objects.get(username="clerk")
Schedule(id=1, enabled=False).save()
AccountCode.objects.create(kind="cashout", code="4950")

# December 2020 and January 2021 are closed, and February and March have notices.
books = Books().open()
load(
    "sellers",
    "sellers.csv",
    "seller,name,email",
    "ACME,Acme Énergie,gas@acme.example",
    "ZENITH,Zenith Energy,",
)
books.opening_balance("ZENITH", 120)
books.weather("2019-04", "2021-03")
office.build(books)
Utility.objects.update(mail_documents=True, closes_need_approval=True)

# A customer in a second batch, with a history, billed in therms under a remembered layout.
Table(Customer).continue_after(SIZE + 1)
load("customers", "customers.csv", "account,name,rate_class", "007,Made-up Bakery,home")
books.history("007", "2019-04", "2021-01", lambda month: 40 + 9 * abs(month.number - 7))
books.enroll("007", "2021-02", "ZENITH")
therms = ["Premise,From,To,Therms", "007,2021-02-01,2021-03-01,2500.5"]
load("usage", "therms.csv", *therms, columns={"account": "Premise"}, remember=True)

books.notice("2021-03", reissue="A customer joined")

reversal.reverse(
    load("usage", "tenfold.csv", *bills("2021-02-01", "2021-03-01", 3_000_000)), by="clerk", reason="Tenfold"
)
load(
    "usage",
    "february.csv",
    *bills("2021-02-01", "2021-03-01", 291_234),
    "NOBODY,2021-02-01,2021-03-01,5",
    hold=True,
)
load("usage", "rebill.csv", "account,start,end,ccf", "ACME-standard,2020-12-01,2021-01-01,321007")
books.propane("2021-02", "1000.00", 50_000_000)
adjustments.reverse(
    LedgerLine.objects.filter(kind="adjustment").first(), reason="Posted in error", by="supervisor"
)

# February closes across a gap in its prices, with a second person's approval.
books.withdraw(Price, date__range=(date(2021, 2, 8), date(2021, 2, 14)))
try:
    books.close("2021-02", waiver="The hub did not trade")
except approval.HeldForApproval:
    held = approval.held(books.request("close", "2021-02").month)
    books.close("2021-02", by="supervisor", approving=True, digest=held.digest, waiver=held.waiver)
Utility.objects.update(closes_need_approval=False)
acme = Seller.objects.get(code="ACME")
adjustments.adjust(
    acme, "wbs", held.month, amount=Decimal(500), dth=Decimal(0), reason="Late fee", by="supervisor"
)

books.notice("2021-04")
books.rates("2021-05", storage_share="0.3")
command("redetermine", "A made-up new storage share")
books.customer("ACME-standard", base=7_500, heat=100)
command("redetermine", "A made-up new boiler", "--account", "ACME-standard")

questions.reply(Question.objects.first(), "The weather was cold.", by="clerk", from_seller=False, close=True)
token = access.issue_token("Billing feed", access.invite(acme, "pat@acme.example", by="supervisor"), acme)
alerts.raise_alert("drop:usage", "march.pdf in the drop folder was refused", "It is no table.", "/imports/")

# One job waits for a worker, and another is half done.
march = written("march.csv", *bills("2021-03-01", "2021-04-01", 280_000))
with march.open("rb") as file, kept.copied(file) as copy:
    upload = loading.new_upload("usage", march.name, copy, by="clerk")
    copy.keep()
upload.save()
file_jobs.start_preview(upload, clerk, {})
jobs.run(Job.objects.latest("id").pk)
file_jobs.start_load(Upload.objects.get(pk=upload.pk), clerk, hold=False, again=False, remember=False)
queued = Job.objects.latest("id")
half_done = run_jobs.start(books.request("notice", "2021-05"), clerk)
jobs.run(half_done.pk)
running.run_part(half_done.pk, 0)
assert half_done.parts.filter(result=None).count() == 1

command("verify")
command("backup", HERE / "backup.zip")
with ZipFile(HERE / "given.zip", "x", ZIP_DEFLATED) as given:
    given.writestr("token.txt", token)
    for name in REPORTS:
        given.writestr(f"reports/{name}.csv", command("report", name))
    for document in Document.objects.all():
        for format in files.FORMATS:
            given.writestr(f"documents/{document.number}.{format}", files.draw(document, format))
    # What the release gives if it carries on.
    jobs.run(queued.pk)
    running.run_part(half_done.pk, 1)
    jobs.run(half_done.pk)
    assert {job.state for job in Job.objects.all()} == {"done"}
    command("close", "2021-03")
    for name in REPORTS:
        given.writestr(f"next-month/{name}.csv", command("report", name))

import os
import socket
from functools import partial
from pathlib import Path

import pytest
from django.contrib.auth.models import Group, User
from django.core.cache import cache
from django.db.backends.base.operations import BaseDatabaseOperations
from django.test import Client
from hypothesis import HealthCheck, settings

from config.roles import install_roles
from sellers import jobs
from sellers.db.frozen import remove_triggers
from sellers.jobs.running import run_part
from sellers.models import Job
from sellers.tariff import install_revisions
from tests import released, tiers
from tests.books import Books
from tests.office import build as build_office
from tests.serving import Installation
from tests.smtp import running as running_smtp
from tests.snapshots import once

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Marks each test by tests/tiers.py, and those that run just the same whatever DATABASE_URL says."""
    for item in items:
        uses_it = {"db", "transactional_db"} & set(item.fixturenames)
        path = item.path.relative_to(Path(__file__).parent).as_posix()
        if not (uses_it or item.get_closest_marker("django_db") or item.get_closest_marker("services")):
            item.add_marker("standalone")
        elif path.startswith(tiers.ON_BOTH_DATABASES):
            item.add_marker("both_databases")
        if path.startswith(tiers.SLOW):
            item.add_marker("slow")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI has the browser and every service, so there a skip hides a test that should have run."""
    report = yield
    skipped = report.skipped and not hasattr(report, "wasxfail")
    # The public sample files are no part of the repository, so those tests may skip.
    if os.environ.get("CITYGATE_NO_SKIPS") and skipped and "../shared" not in report.longrepr[-1]:
        report.outcome, report.longrepr = "failed", f"No test may be skipped here. {report.longrepr[-1]}"
    return report


@pytest.fixture(scope="session", autouse=True)
def _flush_past_the_triggers():
    """Django empties the tables after a transactional test, then migrates, which reinstalls the triggers."""
    flush = BaseDatabaseOperations.execute_sql_flush

    def unguarded(self, statements):
        remove_triggers()
        flush(self, statements)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(BaseDatabaseOperations, "execute_sql_flush", unguarded)
        yield


@pytest.fixture
def installed(db):
    """A database as `citygate init` leaves it."""
    cache.clear()  # copies of a fixture have the same changes, and so the same cached answers
    once(install_revisions)
    install_roles()


@pytest.fixture
def signed_in(installed):
    """`signed_in("clerk")` is a test client of a new user in that role."""

    def sign_in(role, name=None):
        user = User.objects.create_user(name or role)
        user.groups.add(Group.objects.get(name=role))
        client = Client()
        client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
        return client

    return sign_in


@pytest.fixture
def books(installed):
    """Rates, prices and normals, with no Seller or customer yet. See tests/books.py."""
    once(_open_books)
    return Books()


def _open_books():
    Books().open()


@pytest.fixture
def smtp(settings):
    """`with smtp() as received:` runs a mail server. Outside that, its port refuses."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.MAIL_IS_SET_UP = "127.0.0.1", port, True
    return partial(running_smtp, port)


@pytest.fixture
def run_jobs(db):
    """Call it to do every waiting job in this process. It returns them, as they ended."""

    def run():
        ran = []
        while job := Job.objects.filter(state=Job.State.QUEUED).order_by("id").first():
            jobs.run(job.pk)
            while parts := list(job.parts.filter(result=None)):
                for part in parts:
                    run_part(job.pk, part.number)
                jobs.run(job.pk)
            ran.append(Job.objects.get(pk=job.pk))
        return ran

    return run


@pytest.fixture
def office(books):
    """Two Sellers' books, with one of everything. See tests/office.py."""
    once(_build_office)
    return books


def _build_office():
    build_office(Books())


@pytest.fixture(scope="session")
def upgraded_backup(tmp_path_factory):
    """The release's backup, restored by this version and backed up again."""
    site = Installation(tmp_path_factory.mktemp("upgraded"))
    path = site.folder / "backup.zip"
    site.python(
        "from pathlib import Path; from config.backup import back_up, restore\n"
        f"restore(Path({str(released.BACKUP)!r})); back_up(Path({str(path)!r}))"
    )
    return path


@pytest.fixture
def released_books(db, upgraded_backup):
    """The books that the release wrote, upgraded. Use it in place of `books`. See tests/released/."""
    cache.clear()
    released.copy_in(upgraded_backup)
    return Books()

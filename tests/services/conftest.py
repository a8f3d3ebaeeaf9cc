"""A production-like installation for each test: its own PostgreSQL database, Redis server and workers."""

import os
import shutil
import uuid
from contextlib import ExitStack, contextmanager
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.services.rig import Rig
from tests.serving import Installation

SERVER = os.environ.get("DATABASE_URL", "")


@contextmanager
def database(like="template0"):
    if not SERVER.startswith("postgres"):
        pytest.skip("needs DATABASE_URL to name a PostgreSQL server")
    name = f"citygate_test_{uuid.uuid4().hex}"
    with psycopg.connect(SERVER, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name} TEMPLATE {like}")
        try:
            yield urlsplit(SERVER)._replace(path=name).geturl(), name
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def empty_postgresql():
    with database() as (url, _):
        yield url


@pytest.fixture(scope="session")
def stages(tmp_path_factory):
    """Databases to copy: the worked year just before its first notice, and just before its first close."""
    folder = tmp_path_factory.mktemp("stages")
    with database() as (url, before_notice):
        Installation(folder, DATABASE_URL=url).python(
            "from django.core.management import call_command; call_command('init')\n"
            "from tests.opening_months import play; play('notice 2014-02')\n"
            "from django.contrib.auth.models import Group, User\n"
            "clerks = Group.objects.get_or_create(name='clerk')[0]\n"
            "for name in ('first', 'second'): User.objects.create_user(name).groups.add(clerks)"
        )
        with database(before_notice) as (url, before_close):
            play = "from tests.opening_months import play; play('close 2014-02', after='notice 2014-02')"
            Installation(folder, DATABASE_URL=url).python(play)
            yield {"notice": before_notice, "close": before_close}


@pytest.fixture
def before(stages, tmp_path):
    """`before("close")` is a Rig that is ready for it, with no worker yet."""
    if not shutil.which("redis-server"):
        pytest.skip("needs redis-server")
    with ExitStack() as stack:
        yield lambda stage: Rig(tmp_path, stack.enter_context(database(stages[stage]))[0], stack)

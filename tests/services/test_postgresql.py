"""PostgreSQL as administrators set it up: its own defaults, a pooler, and a role with few rights."""

import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest

from sellers.db.lock import LOCK_NUMBER
from tests.services.conftest import SERVER, database
from tests.serving import Installation, wait_for

pytestmark = pytest.mark.services

PASSWORD = "made/up?pass#w@rd"
WRITE_LOCK = f"SELECT pg_advisory_xact_lock({LOCK_NUMBER})"
SHOW = (
    "from django.db import connection; cursor = connection.cursor()\n"
    "for name in ('tcp_keepalives_idle', 'jit', 'work_mem', 'transaction_isolation'):\n"
    "    cursor.execute(f'SHOW {name}'); print(cursor.fetchone()[0])"
)


def set_defaults(rig, **values):
    for name, value in values.items():
        rig.database.execute(f"ALTER DATABASE {rig.database.info.dbname} SET {name} = '{value}'")


def test_loads_that_wait_for_the_lock_outlast_the_timeouts_and_see_each_other_under_repeatable_read(before):
    rig = before("close")
    account = rig.one("SELECT min(account) FROM sellers_customer")
    with ExitStack() as stack:
        lock = rig.hold(WRITE_LOCK)
        set_defaults(
            rig, default_transaction_isolation="repeatable read", lock_timeout="200ms", statement_timeout="3s"
        )
        loads = []
        for start, end in (("2015-01-01", "2015-02-01"), ("2015-01-15", "2015-02-15")):
            (rig.folder / start).write_text(f"account,start,end,ccf\n{account},{start},{end},100\n")
            loads.append(stack.enter_context(rig.process("manage.py", "load", "usage", rig.folder / start)))
        rig.held_up(lock, 2, resuming=False)
        lock.execute("SELECT pg_sleep(3.2)")
        lock.close()
        assert sorted(load.wait(120) for load in loads) == [0, 1]
    assert "overlap" in rig.log.read_text()
    assert rig.one("SELECT count(*) FROM sellers_bill WHERE start >= '2015-01-01'") == 1


def test_an_addresss_own_options_are_added_to_ours(empty_postgresql, tmp_path):
    options = "-c%20work_mem%3D7MB%20-c%20jit%3Don%20-c%20default_transaction_isolation%3Dserializable"
    site = Installation(tmp_path, DATABASE_URL=f"{empty_postgresql}?options={options}")
    assert site.python(SHOW).splitlines() == ["60", "on", "7MB", "read committed"]


@contextmanager
def pgbouncer(url):
    """Yields its address, at which the database is named `session` or `transaction` after its pool's mode."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin") or pytest.skip(
        "needs pgbouncer"
    )
    with psycopg.connect(url) as direct, socket.create_server(("127.0.0.1", 0)) as free:
        info, port = direct.info, free.getsockname()[1]
        target = f"host={info.host} port={info.port} dbname={info.dbname} user={info.user}"
        target += f" password='{info.password}'" if info.password else ""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        settings = Path(folder) / "pgbouncer.ini"
        settings.write_text(
            f"[databases]\nsession = {target} pool_mode=session\n"
            f"transaction = {target} pool_mode=transaction\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n"
            "auth_type = any\nunix_socket_dir =\n"
        )
        as_user = ["--user", "nobody"] if os.geteuid() == 0 else []  # it will not run as root
        with subprocess.Popen([program, "--quiet", *as_user, settings]) as process:

            def listens():
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    return True

            try:
                wait_for(listens, "PgBouncer")
                yield f"postgres://citygate@127.0.0.1:{port}"
            finally:
                process.kill()


def test_a_close_runs_through_pgbouncer_by_session_and_the_doctor_refuses_it_by_transaction(before):
    rig = before("close")
    with pgbouncer(rig.database_url) as pooler:
        rig.environment["DATABASE_URL"] = f"{pooler}/session"
        rig.worker()
        [job] = rig.start("close")
        assert rig.ended(job) == "done"
        assert "pooler" not in rig.citygate("doctor", check=False).stdout
        rig.environment["DATABASE_URL"] = f"{pooler}/transaction"
        assert "Set pool_mode = session" in rig.citygate("doctor", check=False).stdout


@pytest.fixture
def modest_role(tmp_path):
    """An installation whose role may only connect, and a connection on which to grant it more."""
    role = f"citygate_{uuid.uuid4().hex}"
    with database() as (url, name), psycopg.connect(url, autocommit=True) as admin:
        admin.execute(f"CREATE ROLE {role} LOGIN PASSWORD '{PASSWORD}'")
        try:
            admin.execute(
                f"REVOKE TEMP ON DATABASE {name} FROM PUBLIC; REVOKE CREATE ON SCHEMA public FROM PUBLIC"
            )
            server = urlsplit(SERVER).netloc.rpartition("@")[2]
            yield (
                Installation(tmp_path, DATABASE_URL=f"postgres://{role}:{PASSWORD}@{server}/{name}"),
                admin,
                role,
            )
        finally:
            admin.execute(f"DROP OWNED BY {role}; DROP ROLE {role}")


def test_a_role_is_told_which_right_it_lacks_and_needs_no_temporary_tables(modest_role):
    site, admin, role = modest_role
    refused = site.citygate("init", check=False)
    assert (refused.returncode, refused.stderr.count("\n")) == (1, 1)
    assert "GRANT USAGE, CREATE ON SCHEMA public" in refused.stderr
    assert "may not create tables" in site.citygate("doctor", check=False).stdout

    admin.execute(f"GRANT USAGE, CREATE ON SCHEMA public TO {role}")
    awkward = 'NULL, {"a"} \\ 100%s'
    site.python(
        "from tests.books import Books, Seller, command; command('init')\n"
        f"for name in ('Acme', {awkward!r}): Books().put(Seller(code='ACME', name=name))"
    )
    assert admin.execute("SELECT name FROM sellers_seller").fetchall() == [(awkward,)]


def test_a_role_that_may_not_add_extensions_works_and_is_told_how_to_index_the_search(modest_role):
    site, admin, role = modest_role
    admin.execute(f"GRANT USAGE, CREATE ON SCHEMA public TO {role}")
    site.citygate("init")
    assert "CREATE EXTENSION pg_trgm" in site.citygate("doctor", check=False).stdout
    admin.execute("CREATE EXTENSION pg_trgm")
    site.citygate("init")
    assert "pg_trgm" not in site.citygate("doctor", check=False).stdout

"""A real installation in a scratch folder, driven through real processes.

site = Installation(tmp_path)
site.citygate("init")
site.add_user("clerk", "clerk")
with site.serving() as address:  # http://127.0.0.1:PORT, with no slash at the end
    ...
"""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PASSWORD = "made-up-test-password"
NOT_INHERITED = ("CITYGATE_", "DATABASE_URL", "REDIS_URL", "EMAIL_URL", "DJANGO_SETTINGS_MODULE")


def wait_for(condition, what, seconds=120, pause=0.05):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
    return result


class Installation:
    def __init__(self, folder, **environment):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.home = self.folder / "home"
        self.log = self.folder / "log"
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(NOT_INHERITED)}
        self.environment = {**inherited, "CITYGATE_HOME": str(self.home), **environment}

    def citygate(self, *arguments, check=True, timeout=180):
        done = subprocess.run(
            [sys.executable, ROOT / "manage.py", *map(str, arguments)],
            env=self.environment,
            capture_output=True,
            text=True,
            timeout=timeout,
        )
        assert not check or done.returncode == 0, done.stdout + done.stderr
        return done

    def python(self, code):
        """Runs code against this installation and returns what it printed."""
        return self.citygate("shell", "--no-imports", "-v0", "-c", code).stdout.strip()

    def add_user(self, name, role, email=""):
        """A member of staff whose password is PASSWORD."""
        self.python(
            "from django.contrib.auth.models import Group, User\n"
            f"user = User.objects.create_user({name!r}, {email!r}, {PASSWORD!r}, is_staff=True)\n"
            f"user.groups.add(Group.objects.get_or_create(name={role!r})[0])"
        )

    @contextmanager
    def process(self, *arguments):
        """Python with these arguments, in a process group that is gone afterwards."""
        with self.log.open("a") as log:
            process = subprocess.Popen(
                [sys.executable, *map(str, arguments)],
                cwd=ROOT,
                env=self.environment,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        try:
            yield process
        except BaseException:
            sys.stderr.write(self.log.read_text())
            raise
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    @contextmanager
    def serving(self, command="serve"):
        """`citygate serve` (or `demo`) on a free port. What it printed is in `self.log`."""
        earlier = len(self.log.read_text()) if self.log.exists() else 0
        with self.process("manage.py", command, "--port", 0) as self.server:

            def address():
                assert self.server.poll() is None, "it stopped"
                return re.search(r"http://127\.0\.0\.1:\d+", self.log.read_text()[earlier:])

            yield wait_for(address, "the address", seconds=300)[0]

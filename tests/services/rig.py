"""Real processes, and ways to stop them at a chosen statement: by holding a lock that the statement needs."""

import os
import signal
import socket
import subprocess
from contextlib import suppress
from pathlib import Path

import psycopg
import redis
from celery import Celery

from tests.opening_months import figures
from tests.serving import Installation, wait_for

CELERY = ("-m", "celery", "--app", "config.celery", "--quiet")
STUCK = "SELECT pid FROM pg_stat_activity WHERE %s = ANY(pg_blocking_pids(pid))"


class Rig(Installation):
    def __init__(self, folder, database_url, stack):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.redis_port = free.getsockname()[1]
        redis_url = f"redis://127.0.0.1:{self.redis_port}/0"
        super().__init__(folder, DATABASE_URL=database_url, REDIS_URL=redis_url)
        self.stack, self.database_url = stack, database_url
        self.database = stack.enter_context(psycopg.connect(database_url, autocommit=True))
        self.redis = stack.enter_context(redis.Redis(port=self.redis_port, host="127.0.0.1"))
        self.celery = stack.enter_context(Celery(broker=redis_url, set_as_current=False))
        stack.callback(self.stop_redis)
        self.start_redis()

    def start_redis(self):
        options = ["--bind", "127.0.0.1", "--port", str(self.redis_port), "--save", "", "--dir", self.folder]
        self.redis_server = subprocess.Popen(["redis-server", *options], stdout=subprocess.DEVNULL)

        def answers():
            with suppress(redis.RedisError):
                return self.redis.ping()

        wait_for(answers, "Redis")

    def stop_redis(self):
        self.redis_server.kill()
        self.redis_server.wait()

    def worker(self):
        return self.stack.enter_context(self.process(*CELERY, "worker", "--concurrency", 2))

    def beat(self):
        return self.stack.enter_context(self.process(*CELERY, "beat"))

    def send(self, task, **arguments):
        self.celery.send_task(f"citygate.{task}", kwargs=arguments, queue="citygate")

    def start(self, kind, *, by=("first",)):
        """February 2014's notice or close, as a page starts it. Returns the jobs' numbers."""
        printed = self.python(
            "from datetime import date; from django.contrib.auth.models import User\n"
            "from balancing import jobs; from balancing.drafts.scope import Request\n"
            "from sellers.month import Month\n"
            f"for user in User.objects.filter(username__in={by!r}):\n"
            f"    print(jobs.start(Request({kind!r}, Month(2014, 2), date.today()), user).pk)"
        )
        return [int(number) for number in printed.split()]

    def start_load(self, kind, path):
        """As a clerk confirms a file's preview. Returns the job's number."""
        printed = self.python(
            "from django.contrib.auth.models import User\n"
            "from sellers.files import file_store, jobs, loading\n"
            f"with open({str(path)!r}, 'rb') as file, file_store.copied(file) as copy:\n"
            f"    upload = loading.new_upload({kind!r}, 'file.csv', copy, by='first', status='ready')\n"
            "    copy.keep()\n"
            "upload.save()\n"
            "clerk = User.objects.get(username='first')\n"
            "jobs.start_load(upload, clerk, hold=False, again=False, remember=False)\n"
            "upload.refresh_from_db(); print(upload.job_id)"
        )
        return int(printed)

    def one(self, sql, *values):
        return self.database.execute(sql, values).fetchone()[0]

    def count(self, table):
        return self.one(f"SELECT count(*) FROM {table}")

    def hold(self, lock):
        """A connection that holds a lock until it is closed, or to the end of a `with`."""
        holder = self.stack.enter_context(psycopg.connect(self.database_url))
        holder.execute(lock)
        return holder

    def held_up(self, holder, how_many=1, *, resuming=True):
        """Waits until that many connections are stuck behind the holder, and returns their numbers."""

        def stuck():
            blocked = [pid for (pid,) in self.database.execute(STUCK, [holder.info.backend_pid])]
            if len(blocked) >= how_many:
                return blocked
            if resuming:
                self._resume_stalled()

        return wait_for(stuck, "the work to reach the lock", pause=0.2)

    def cut(self, connections):
        """Also for a killed worker's connection, whose loss the server cannot notice while it waits."""
        for pid in connections:
            self.database.execute("SELECT pg_terminate_backend(%s, 30000)", [pid])

    def _resume_stalled(self):
        """Stands in for beat, and asks far more often."""
        if not self.redis.llen("citygate"):
            self.send("resume_stalled")

    def kill(self, worker, *, whole):
        """The whole worker, as when its host fails, or only its pool, as when memory runs out."""
        if whole:
            os.killpg(worker.pid, signal.SIGKILL)
            worker.wait()
            return
        for child in Path(f"/proc/{worker.pid}/task/{worker.pid}/children").read_text().split():
            os.kill(int(child), signal.SIGKILL)

    def ended(self, job):
        def state():
            now = self.one("SELECT state FROM sellers_job WHERE id = %s", job)
            if now not in ("queued", "running"):
                return now
            self._resume_stalled()

        return wait_for(state, f"job {job}", pause=0.3)

    def message(self, job):
        return self.one("SELECT message FROM sellers_job WHERE id = %s", job)

    def verified(self, report, month="2014-02"):
        """Runs `verify`, which must pass, and returns a month of a report."""
        printed = self.python(
            "import io; from django.core.management import call_command\n"
            f"call_command('verify', stdout=io.StringIO()); call_command('report', {report!r})"
        )
        return figures(printed, month)

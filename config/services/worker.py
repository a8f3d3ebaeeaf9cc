"""Starts the Celery worker's heartbeat. It runs in the main process, so a busy worker still has one."""

from typing import Any

from celery import bootsteps

from config.services import heartbeat


class Heartbeat(bootsteps.StartStopStep):
    requires = ("celery.worker.consumer.tasks:Tasks",)
    timer: Any = None

    def start(self, parent: Any) -> None:
        heartbeat.record("worker")
        self.timer = parent.timer.call_repeatedly(heartbeat.EVERY_SECONDS, _record_heartbeat)

    def stop(self, parent: Any) -> None:
        if self.timer:
            self.timer.cancel()


def _record_heartbeat() -> None:
    from celery.worker import state  # only a worker needs it

    # While Redis is silent each write outlasts the interval, and they would keep the worker from stopping.
    if state.should_stop is None and state.should_terminate is None:
        heartbeat.record("worker")


Pulse = Heartbeat  # released name

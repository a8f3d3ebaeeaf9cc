"""django-celery-beat's scheduler, with a heartbeat, and outliving a lost database connection."""

import logging
from typing import Any

from django.db import Error, connection
from django_celery_beat.schedulers import DatabaseScheduler

from config.services import heartbeat

log = logging.getLogger(__name__)


class Scheduler(DatabaseScheduler):
    def tick(self, *args: Any, **kwargs: Any) -> float:
        try:
            pause = super().tick(*args, **kwargs)
        except Error as error:
            log.warning("Lost the database; trying again: %s", error)
            connection.close()
            return heartbeat.EVERY_SECONDS
        heartbeat.record("beat")
        return pause

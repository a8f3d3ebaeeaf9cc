"""The Celery app: `celery -A config.celery worker`, and likewise `beat`."""

import os

from celery import Celery

from config.services.worker import Heartbeat

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

app = Celery("citygate")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()  # for the web server's threads
app.steps["consumer"].add(Heartbeat)

"""Settings, all from the environment."""

import os
from pathlib import Path
from typing import Any

import environ

from config.home import data_folder, secret_key, subfolder
from sellers.logs import add_job

env = environ.Env()
PACKAGE = Path(__file__).resolve().parent
HOME = data_folder()

SECRET_KEY = os.environ.get("CITYGATE_SECRET_KEY") or secret_key(HOME)
DEBUG = False
ALLOWED_HOSTS = env.list("CITYGATE_HOSTS", default=["localhost", "127.0.0.1", "[::1]"])

INSTALLED_APPS = [
    "config",
    "balancing",
    "storage",
    "sellers",
    "unfold",
    "unfold.contrib.filters",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django_celery_beat",
    "django_filters",
    "django_tables2",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]

ROOT_URLCONF = "config.urls"
LOGIN_URL = "admin:login"

# A wheel carries the templates inside this package; a checkout has them at the top.
TEMPLATE_FOLDER = PACKAGE / "templates" if (PACKAGE / "templates").is_dir() else PACKAGE.parent / "templates"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [TEMPLATE_FOLDER],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

DATABASES: dict[str, Any] = {
    "default": env.db("DATABASE_URL")
    if os.environ.get("DATABASE_URL")
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": HOME / "citygate.sqlite3"}
}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 600,  # the one writer may be a load of millions of bills
        # Without recursive triggers, INSERT OR REPLACE would slip past the append-only guards.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA recursive_triggers=ON; PRAGMA cache_size=-131072",
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TIME_ZONE = "America/New_York"
USE_I18N = False

MEDIA_ROOT = HOME / "kept"
STATIC_URL = "static/"
WHITENOISE_USE_FINDERS = True

REDIS_URL = os.environ.get("REDIS_URL", "")
CACHES: dict[str, Any]
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if REDIS_URL:
    _timeouts = {"socket_connect_timeout": 2, "socket_timeout": 5}
    CACHES = {
        "default": {
            "BACKEND": "django.core.cache.backends.redis.RedisCache",
            "LOCATION": REDIS_URL,
            "KEY_PREFIX": "citygate",
            "OPTIONS": _timeouts,
        }
    }
    CELERY_BROKER_URL = CELERY_RESULT_BACKEND = REDIS_URL
    CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 2}
    CELERY_WORKER_PREFETCH_MULTIPLIER = 1
else:
    CACHES = {
        "default": {"BACKEND": "config.services.cache.FolderCache", "LOCATION": subfolder(HOME, "cache")}
    }
    CELERY_BROKER_URL = "filesystem://localhost"
    CELERY_BROKER_TRANSPORT = "config.services.queue:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        **dict.fromkeys(["data_folder_in", "data_folder_out", "control_folder"], subfolder(HOME, "queue")),
        "polling_interval": 0.1,
    }
    CELERY_RESULT_BACKEND = f"file://{subfolder(HOME, 'results')}"
    CELERY_WORKER_PREFETCH_MULTIPLIER = 0  # one worker, so nothing is gained by leaving messages behind
    CELERY_WORKER_ENABLE_REMOTE_CONTROL = False

# Messages are acknowledged on receipt. What is lost after that is found again from the jobs' own rows.
CELERY_IMPORTS = ["sellers.jobs.tasks"]
CELERY_TASK_DEFAULT_QUEUE = "citygate"
CELERY_TASK_IGNORE_RESULT = True
CELERY_TIMEZONE = TIME_ZONE
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BEAT_SCHEDULER = "django_celery_beat.schedulers:DatabaseScheduler"
CELERY_BEAT_SCHEDULE = {
    "Resume stalled jobs": {
        "task": "citygate.resume_stalled",
        "schedule": 10,
        "options": {"expire_seconds": 60},
    },
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "filters": {"job": {"()": lambda: add_job}},
    "formatters": {"line": {"format": "%(asctime)s %(levelname)s %(name)s%(job)s %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "filters": ["job"], "formatter": "line"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"sellers.jobs": {"level": "INFO"}, "django.request": {"level": "ERROR"}},
}

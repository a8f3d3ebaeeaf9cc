"""Settings, all from the environment."""

import os
from datetime import timedelta
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import environ

from config import environment
from config.admin_theme import UNFOLD  # noqa: F401
from config.home import data_folder, secret_key, subfolder
from config.processor import load_polars
from sellers.logs import add_job

load_polars()

env = environ.Env()
PACKAGE = Path(__file__).resolve().parent
HOME = data_folder()

SECRET_KEY = os.environ.get("CITYGATE_SECRET_KEY") or secret_key(HOME)
DEBUG = False
PUBLIC_HOSTS = [name.strip() for name in env.list("CITYGATE_HOSTS", default=[])]
ALLOWED_HOSTS = [*PUBLIC_HOSTS, "localhost", "127.0.0.1", "[::1]"]
HTTPS = env.bool("CITYGATE_HTTPS", default=True)
# For links in mail.
SITE_URL = env.str("CITYGATE_URL", f"https://{PUBLIC_HOSTS[0]}" if PUBLIC_HOSTS and HTTPS else "").rstrip("/")

INSTALLED_APPS = [
    "config",
    "balancing",
    "storage",
    "sellers",
    "unfold.apps.BasicAppConfig",
    "config.apps.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "django_celery_beat",
    "django_filters",
    "django_tables2",
]
# Not an installed app, since importing it would slow every command by a sixth. Its page needs these files.
NINJA_FOLDER = Path(next(iter(find_spec("ninja").submodule_search_locations)))  # type: ignore[union-attr, arg-type]

MIDDLEWARE = [
    "config.middleware.HealthMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "csp.middleware.CSPMiddleware",
    "axes.middleware.AxesMiddleware",
    "config.signin.middleware.SecondFactorMiddleware",
    "config.middleware.NewerFormatMiddleware",
    "config.downloads.middleware.LargeDownloadMiddleware",
]

ROOT_URLCONF = "config.urls"
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "overview"

# A wheel carries the templates inside this package; a checkout has them at the top.
TEMPLATE_FOLDER = PACKAGE / "templates" if (PACKAGE / "templates").is_dir() else PACKAGE.parent / "templates"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [TEMPLATE_FOLDER, NINJA_FOLDER / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "config.navigation.navigation",
            ]
        },
    }
]

DATABASES: dict[str, Any] = {
    "default": environment.database()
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
    # Kept out of the database, so that people can sign in during such a load.
    SESSION_ENGINE = "django.contrib.sessions.backends.file"
    SESSION_FILE_PATH = subfolder(HOME, "sessions")
    AXES_HANDLER = "config.signin.lockout.CacheHandler"
else:
    # The session's own settings are in config/services/database.py.
    DATABASES["default"]["OPTIONS"] = {
        "connect_timeout": 10,
        "keepalives_idle": 60,
        "keepalives_interval": 10,
        "keepalives_count": 6,
        **DATABASES["default"].get("OPTIONS", {}),
        "isolation_level": 2,  # READ COMMITTED, without which the write lock protects nothing
    }
    DATABASES["default"].update(CONN_MAX_AGE=300, CONN_HEALTH_CHECKS=True)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TIME_ZONE = "America/New_York"
USE_I18N = False
FORMAT_MODULE_PATH = "config.formats"

MEDIA_ROOT = HOME / "kept"
DROP_FOLDER = Path(os.environ.get("CITYGATE_DROP") or HOME / "drop")
STATIC_URL = "static/"
STATICFILES_DIRS = [NINJA_FOLDER / "static"]
WHITENOISE_USE_FINDERS = True

SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = HTTPS
if HTTPS:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    # With no public name only loopback is served, and there is no HTTPS address to send anyone to.
    SECURE_REDIRECT_EXEMPT = [] if PUBLIC_HOSTS else [""]
SESSION_COOKIE_AGE = 12 * 3600
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "script-src": ["'self'", "'unsafe-eval'"],  # Unfold's Alpine.js evaluates its attributes
        "style-src": ["'self'", "'unsafe-inline'"],  # and Unfold writes its colours into the page
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
_passwords = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_passwords}.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": f"{_passwords}.UserAttributeSimilarityValidator"},
    {"NAME": f"{_passwords}.CommonPasswordValidator"},
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]  # not the address alone: an office shares one
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "registration/locked_out.html"
AXES_ENABLE_ADMIN = False
AXES_CLIENT_IP_CALLABLE = "config.signin.lockout.client_address"
TRUSTED_PROXIES = environment.trusted_proxies()
SECOND_FACTOR_IS_REQUIRED = environment.switch("CITYGATE_REQUIRE_SECOND_FACTOR")
OIDC: Any = environment.oidc()  # None unless there is a provider

MAIL_IS_SET_UP = bool(os.environ.get("EMAIL_URL") and os.environ.get("CITYGATE_MAIL_FROM"))
if MAIL_IS_SET_UP:
    globals().update(environment.mail())
    DEFAULT_FROM_EMAIL = os.environ["CITYGATE_MAIL_FROM"]
EMAIL_TIMEOUT = 20
MAIL_LIMIT_BYTES = environment.number("CITYGATE_MAIL_MB", 5) * 1_000_000

REDIS_URL = environment.redis() if os.environ.get("REDIS_URL") else ""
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
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        **_timeouts,  # in a failover, connections go silent instead of closing
        "health_check_interval": 5,  # how soon a worker that only listens notices that
        # With ack emulation, Kombu 5.7 crashes a worker that holds a prefetched message when Redis goes away.
        "ack_emulation": False,
    }
    CELERY_REDIS_SOCKET_CONNECT_TIMEOUT, CELERY_REDIS_SOCKET_TIMEOUT = _timeouts.values()
    # Someone may be waiting for a page, and a job that could not be sent is sent again anyway.
    CELERY_TASK_PUBLISH_RETRY_POLICY = {"max_retries": 1}
    CELERY_RESULT_BACKEND_TRANSPORT_OPTIONS = {"retry_policy": {"max_retries": 1}}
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
CELERY_IMPORTS = [
    "sellers.files.tasks",
    "sellers.jobs.tasks",
    "balancing.documents.mail",
    "balancing.runs.answers",
    "balancing.unattended.tasks",
    "config.downloads.jobs",
    "config.signin.resetting",
]
CELERY_TASK_DEFAULT_QUEUE = "citygate"
CELERY_TASK_IGNORE_RESULT = True
CELERY_TIMEZONE = "UTC"  # beat only counts seconds, which a change of the clocks must not disturb
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_CONSUMER = "config.services.consumer:Consumer"
CELERY_BEAT_SCHEDULER = "config.services.beat:Scheduler"
CELERY_BEAT_SCHEDULE = {
    name: {"task": f"citygate.{task}", "schedule": seconds, "options": {"expire_seconds": 6 * seconds}}
    for name, task, seconds in [
        ("Resume stalled jobs", "resume_stalled", 10),
        ("Start what is due", "start_due", 10),
        ("Read the drop folder", "read_drop_folder", 30),
        ("Check the Sellers' accounts", "check_accounts", 300),
        ("Mail new alerts", "mail_alerts", 30),
        ("Mail documents", "mail_documents", 30),
        ("Clear old downloads", "clear_downloads", 3600),
    ]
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

"""The `citygate` command, which is also `manage.py`."""

import atexit
import gc
import os
import sys
from importlib import import_module

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line

from config.home import demo_folder
from config.services.database import explain
from config.usage import usage, version


def main() -> None:
    # Python's default has it search for cycles thousands of times while Django starts, and again at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    command = sys.argv[1] if len(sys.argv) > 1 else ""
    if command in ("--version", "version"):
        sys.stdout.write(f"{version()}\n")
        return
    if sys.argv[1:] in ([], ["--help"], ["-h"], ["help"]):
        sys.stdout.write(f"{usage()}\n")
        return
    if command == "demo":
        _leave_real_data_alone()
    if command in ("demo", "serve", "runserver") and not os.environ.get("CITYGATE_HOSTS"):
        os.environ.setdefault("CITYGATE_HTTPS", "off")  # no public name, so no proxy to speak HTTPS
    gc.disable()
    try:
        import_module(os.environ["DJANGO_SETTINGS_MODULE"])  # Django would put off its complaint, or lose it
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    try:
        django.setup()
        gc.freeze()  # what is imported lasts as long as the process
        gc.enable()
        execute_from_command_line(["citygate", *sys.argv[1:]])
    except Exception as error:
        if "--traceback" in sys.argv or (problem := explain(error)) is None:
            raise
        sys.exit(str(problem))


def _leave_real_data_alone() -> None:
    folder = demo_folder()
    for name in list(os.environ):
        if name.startswith("CITYGATE_") or name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL"):
            del os.environ[name]
    os.environ["CITYGATE_HOME"] = str(folder)

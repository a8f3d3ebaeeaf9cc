"""The product's settings, in a throwaway data folder."""

import atexit
import os
import shutil
import tempfile

os.environ["CITYGATE_HOME"] = tempfile.mkdtemp(prefix="citygate-test-")
atexit.register(shutil.rmtree, os.environ["CITYGATE_HOME"], ignore_errors=True)
os.environ["CITYGATE_HTTPS"] = "off"
os.environ.setdefault("POLARS_MAX_THREADS", "1")  # on tiny frames, its threads cost more than they save
for name in ("REDIS_URL", "EMAIL_URL", "CITYGATE_HOSTS", "CITYGATE_DROP"):
    os.environ.pop(name, None)
for name in list(os.environ):
    if name.startswith(("CITYGATE_OIDC_", "CITYGATE_REQUIRE_", "CITYGATE_TRUSTED_")):
        del os.environ[name]

from config.settings import *  # noqa: E402, F403

AXES_ENABLED = False  # the test client signs in without a request; real servers test the lockout
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

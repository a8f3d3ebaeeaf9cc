"""The product's settings, in a throwaway data folder."""

import atexit
import os
import shutil
import tempfile

os.environ["CITYGATE_HOME"] = tempfile.mkdtemp(prefix="citygate-test-")
atexit.register(shutil.rmtree, os.environ["CITYGATE_HOME"], ignore_errors=True)
os.environ.pop("REDIS_URL", None)

from config.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

"""The web application: `gunicorn config.wsgi`."""

import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import reverse

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

application = get_wsgi_application()
reverse("admin:index")  # imports every page now, not during someone's first request
# Python would otherwise search all that it has imported for cycles, in the middle of a page.
gc.freeze()
gc.set_threshold(20_000)

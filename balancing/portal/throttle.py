"""The API's rate limit. While Redis is down, each process counts for itself."""

import logging
import time
from threading import Lock

from django.core.cache import cache
from django.core.cache.backends.locmem import LocMemCache
from django.http import HttpRequest
from ninja.throttling import AuthRateThrottle

log = logging.getLogger(__name__)

OWN_COUNT_SECONDS = 30  # so that a silent Redis holds up one request in that time, not every one


class Limit(AuthRateThrottle):
    lock = Lock()
    own_counts = LocMemCache("api-limit", {})
    shared_again_at = 0.0

    def allow_request(self, request: HttpRequest) -> bool:
        # The library keeps a request's working on the throttle, which the server's threads share.
        with self.lock:
            if time.monotonic() >= self.shared_again_at:
                self.cache = cache
                try:
                    return super().allow_request(request)
                except Exception as error:
                    log.warning("The API's requests are counted in this process for now: %s", error)
                    self.shared_again_at = time.monotonic() + OWN_COUNT_SECONDS
            self.cache = self.own_counts
            return super().allow_request(request)

"""The cache without Redis: Django's folder of files, with counters that hold across processes."""

import fcntl
import pickle
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.cache.backends.filebased import FileBasedCache


class FolderCache(FileBasedCache):
    def add(self, *args: Any, **kwargs: Any) -> bool:
        with _alone():
            return super().add(*args, **kwargs)

    def incr(self, key: Any, delta: int = 1, version: int | None = None) -> int:
        """Keeps the key's expiry, as Redis does."""
        with _alone():
            count = self.get(key, version=version)
            if count is None:
                raise ValueError(f"Key '{key}' not found")
            with Path(self._key_to_file(key, version)).open("rb") as file:  # type: ignore[attr-defined]
                expiry = pickle.load(file)
            self.set(key, count + delta, expiry and expiry - time.time(), version)
            return count + delta

    def _cull(self) -> None:
        """Drops only what has expired. Django drops at random, which could lift a lockout."""
        names = self._list_cache_files()  # type: ignore[attr-defined]
        for name in names if len(names) >= self._max_entries else ():
            try:
                with Path(name).open("rb") as file:
                    self._is_expired(file)  # type: ignore[attr-defined]
            except FileNotFoundError:
                continue


@contextmanager
def _alone() -> Iterator[None]:
    with (settings.HOME / "cache.lock").open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield

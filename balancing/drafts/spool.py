"""Named pieces of bytes that move to a temporary file once they are large."""

import threading
import weakref
from collections.abc import Iterator, MutableMapping
from tempfile import SpooledTemporaryFile

IN_MEMORY = 4 * 2**20  # bytes; a usual close of one batch stays within it


class Spool(MutableMapping[str, bytes]):
    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(IN_MEMORY, prefix="citygate-")  # noqa: SIM115
        self._places: dict[str, tuple[int, int]] = {}
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def __setitem__(self, name: str, data: bytes) -> None:
        with self._lock:
            self._places[name] = self._file.seek(0, 2), len(data)
            self._file.write(data)

    def __getitem__(self, name: str) -> bytes:
        start, size = self._places[name]
        with self._lock:
            self._file.seek(start)
            return self._file.read(size)

    def __delitem__(self, name: str) -> None:
        del self._places[name]

    def __contains__(self, name: object) -> bool:
        return name in self._places

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)

"""The original files, kept under their checksums."""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from sellers.files import limits
from sellers.models.files import stored_path


@dataclass(frozen=True)
class Copy:
    """A private copy, so that what is checked, loaded and kept is the same even if the source changes."""

    path: Path
    checksum: str
    size: int

    def keep(self) -> None:
        target = stored_path(self.checksum)
        with self.path.open("rb") as stream:
            os.fsync(stream.fileno())
        self.path.replace(target)


@contextmanager
def copied(source: IO[bytes]) -> Iterator[Copy]:
    folder = stored_path("")
    folder.mkdir(parents=True, exist_ok=True)
    handle, name = tempfile.mkstemp(dir=folder, prefix=".incoming-")
    try:
        digest, size = hashlib.sha256(), 0
        with os.fdopen(handle, "wb") as target:
            while block := source.read(limits.MEGABYTE):
                size += len(block)
                refuse_if_too_large(size)
                digest.update(block)
                target.write(block)
        yield Copy(Path(name), digest.hexdigest(), size)
    finally:
        Path(name).unlink(missing_ok=True)


def refuse_if_too_large(size: int) -> None:
    if size > limits.FILE_BYTES:
        raise limits.exceeded("The file", limits.FILE_BYTES // limits.MEGABYTE, "MB")

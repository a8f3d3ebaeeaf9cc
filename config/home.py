"""The data folder, CITYGATE_HOME."""

import contextlib
import os
import secrets
import tempfile
from collections.abc import Iterator
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured


def user_folder(name: str) -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / name


def data_folder() -> Path:
    folder = Path(os.environ.get("CITYGATE_HOME") or user_folder("citygate")).expanduser().resolve()
    with _explained():
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def demo_folder() -> Path:
    home = os.environ.get("CITYGATE_HOME")
    return Path(home).expanduser().resolve() / "demo" if home else user_folder("citygate-demo")


def subfolder(home: Path, name: str) -> str:
    with _explained():
        (home / name).mkdir(exist_ok=True)
    return str(home / name)


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ImproperlyConfigured(
            f"{error.filename} cannot be used: {error.strerror}. "
            "Run Citygate as the user that owns CITYGATE_HOME, or set that to another folder."
        ) from None


@_explained()
def secret_key(folder: Path) -> str:
    path = folder / "secret-key"
    if not path.exists():
        # Linking is atomic, so processes that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft, contextlib.suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.link(draft.name, path)
    return path.read_text()

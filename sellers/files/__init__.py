"""Files in. A file goes through `reading` (bytes to a table of text), `cells` (text to values) and its
entry in `kinds` (values to facts); `loading` stores the result.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sellers.files.report import Report


def load_file(kind: str, path: Path, *, by: str, **options: Any) -> "Report":
    """Loads a file whole, or raises a Refusal. Takes dry_run, again, hold and the fields of `Options`."""
    from sellers.files import loading  # late, so that other commands start without the reader

    return loading.load_file(kind, path, by=by, **options)

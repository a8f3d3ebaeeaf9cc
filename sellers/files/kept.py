"""Released names of `sellers.files.file_store`."""

from sellers.files.file_store import Copy, copied, refuse_if_too_large

__all__ = ["Copy", "copied", "refuse_if_too_large"]

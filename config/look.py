"""Released names of `config.admin_theme`."""

from config.admin_theme import UNFOLD

__all__ = ["UNFOLD"]

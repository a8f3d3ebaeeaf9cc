"""Released names of `config.services.heartbeat`."""

from config.services.heartbeat import EVERY_SECONDS, SILENT_SECONDS, is_alive
from config.services.heartbeat import record as give

__all__ = ["EVERY_SECONDS", "SILENT_SECONDS", "give", "is_alive"]

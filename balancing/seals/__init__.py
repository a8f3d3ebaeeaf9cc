"""Seals: a chain of SHA-256 fingerprints over frozen records and facts. See docs/audit.md.

`canonical` turns rows into bytes, `sections` reads and hashes a set of rows, `chain` adds a seal, and
`checking` compares every seal with what is on file now.
"""

from balancing.seals.chain import latest_seal, seal_covering, seal_history, sealing

__all__ = ["latest_seal", "seal_covering", "seal_history", "sealing"]

"""Storing figures: field types, bulk reads and writes, the write lock and the append-only triggers."""

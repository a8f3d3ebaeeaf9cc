"""Doubts: inputs that look wrong, although the figures can be worked out.

`checks` holds the one list for a close and the one for a notice. `intake` raises the same doubts as a fact
comes in. `acceptances` records who accepted which. The thresholds' arithmetic is in `rules/doubts.py`.
"""

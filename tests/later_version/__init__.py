"""Stands in for a later version: an app whose migrations rewrite frozen rows, and fail if told to."""

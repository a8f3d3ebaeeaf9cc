"""The back-test on daily meters, where a calendar month's true use is known. See docs/forecasts.md.

`daily` reads the meters' file, `cycles` cuts it into bills, `trial` checks that the files suffice, `settling`
runs the real notices and closes, and `tables` says how far they were from the meters.
"""

"""Large spreadsheets and zips are made by a job, since a proxy gives up on a page that is slow to begin.

A view needs to know nothing of this. It starts writing its file; if that proves large, `middleware` stops it
and starts a job, which asks the same view for the same address as the same user, and keeps the answer.
"""

"""Views of the books that are derived from what is posted: the running accounts and the journal."""

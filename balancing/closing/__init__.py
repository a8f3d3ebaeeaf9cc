"""The close: what is due for each month, less what has been posted."""

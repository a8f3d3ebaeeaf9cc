"""What runs by itself: notices and closes as they fall due, and the nightly check of the books."""

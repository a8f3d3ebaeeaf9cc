"""Plan years and profiles, worked out for a batch of customers at a time."""

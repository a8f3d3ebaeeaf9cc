"""Running the web server, worker and beat, and what stands in for Redis on a single machine."""

"""What each Seller is sent. A document is frozen as content, and drawn from that as a page, PDF or xlsx."""

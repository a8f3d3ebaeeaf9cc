"""What Sellers see and do for themselves: the portal, the API and questions."""

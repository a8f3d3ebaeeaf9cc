"""The office's pages. Those that a Seller may see are mounted under /portal/ too (see `audience`)."""

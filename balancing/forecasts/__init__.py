"""Figures that are never posted: the outlook for open days, and what-ifs on past years."""

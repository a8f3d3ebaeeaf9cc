"""Each figure as the steps that led to it. The steps are read from what was stored, not worked again."""

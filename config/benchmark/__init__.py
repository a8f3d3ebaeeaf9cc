"""Measures whole commands on made-up customers, beside baselines, in scratch installations of its own."""

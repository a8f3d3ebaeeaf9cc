"""Pure functions in the tariff's words: no Django, clock or database."""

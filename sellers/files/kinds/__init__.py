"""From a table's values to facts, one class for each kind of file."""

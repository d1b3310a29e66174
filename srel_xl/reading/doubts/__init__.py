"""Ways in which a table may mean something else than it seems to, and the record that each would give."""

"""Header text to words, units and meanings, and which header stands over which cell."""

"""A signal's own figures: its symbol rate, its width and its symbols."""

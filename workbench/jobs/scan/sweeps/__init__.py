"""The full and the quick sweep, and the steps that they share."""

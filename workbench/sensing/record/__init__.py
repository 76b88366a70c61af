"""Which signals are new, for a recorder that keeps whatever appears."""

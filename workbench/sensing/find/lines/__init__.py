"""SCS on every band of the span, for the lines that energy misses."""
